package org.backplane.bench;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A link that fails once, and lets nobody connect from then until it is mended. It cannot read TLS, so it counts turns:
 * a turn is all that one side sends before the other answers.
 */
final class FaultyProxy implements AutoCloseable {
    enum Fault {
        /** Both sides see the link end before the turn. */
        CUT,
        /** The same, within the turn's first record. */
        TEAR,
        /** The turn is held back until the proxy is released, and the link stays open. */
        STALL
    }

    private final ServerSocket server = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
    private final List<Socket> sockets = new CopyOnWriteArrayList<>();
    private final AtomicInteger callers = new AtomicInteger();
    private final CountDownLatch released = new CountDownLatch(1);
    private volatile InetSocketAddress target;
    private volatile boolean struck;
    private volatile boolean mended;
    private Fault fault = Fault.CUT;
    private int turnsLeft = -1;
    private @Nullable Socket speaker;

    FaultyProxy(InetSocketAddress target) throws IOException {
        this.target = target;
        Thread.ofPlatform().daemon().start(this::acceptAll);
    }

    InetSocketAddress address() {
        return (InetSocketAddress) server.getLocalSocketAddress();
    }

    /** Lets so many more turns begin, and fails at the next. */
    synchronized void failAfter(int turns, Fault fault) {
        this.fault = fault;
        turnsLeft = turns;
    }

    boolean hasStruck() {
        return struck;
    }

    int callers() {
        return callers.get();
    }

    /** Ends the latest link for the sender alone. */
    void hangUpOnCaller() throws IOException {
        sockets.get(sockets.size() - 2).close();
    }

    void mend() {
        mended = true;
    }

    void leadTo(InetSocketAddress target) {
        this.target = target;
    }

    void release() {
        released.countDown();
    }

    @Override
    public void close() throws IOException {
        release();
        server.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    private void acceptAll() {
        while (!server.isClosed()) {
            try {
                Socket caller = server.accept();
                sockets.add(caller);
                callers.incrementAndGet();
                if (struck && !mended) {
                    caller.close();
                    continue;
                }
                Socket callee = new Socket(target.getAddress(), target.getPort());
                sockets.add(callee);
                Thread.ofPlatform().daemon().start(() -> pump(caller, callee));
                Thread.ofPlatform().daemon().start(() -> pump(callee, caller));
            } catch (IOException closedOrRefused) {
                // The loop's condition tells which.
            }
        }
    }

    private void pump(Socket from, Socket to) {
        boolean madeAfterFault = struck;
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[1 << 16];
            try {
                for (int count; (count = from.getInputStream().read(buffer)) > 0; ) {
                    if (strikes(from)) {
                        if (fault != Fault.STALL) {
                            to.getOutputStream().write(buffer, 0, fault == Fault.TEAR ? Math.min(count - 1, 10) : 0);
                            return;
                        }
                        released.await();
                    }
                    to.getOutputStream().write(buffer, 0, count);
                }
            } finally {
                // A stalled link does not tell one side that the other has left.
                if (struck && !madeAfterFault && fault == Fault.STALL) {
                    released.await();
                }
            }
        } catch (IOException | InterruptedException ended) {
            // Closing both sockets passes the end on.
        }
    }

    private synchronized boolean strikes(Socket from) {
        boolean newTurn = !from.equals(speaker);
        speaker = from;
        if (newTurn && turnsLeft-- == 0) {
            struck = true;
            return true;
        }
        return false;
    }
}
