package org.backplane.drivers.spiceagent;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.FileDrop;
import org.backplane.api.display.Sharing;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.api.state.State;
import org.slf4j.LoggerFactory;

/**
 * The client's end of SPICE's agent protocol: the clipboard and file transfer. The mouse, monitors and volume are left to
 * the machine's devices. Half a message in either direction is state, since the stream has no way to get back in step.
 */
final class SpiceAgent implements Driver, SerialConnector {
    private static final int CAPABILITIES = Protocol.CAP_CLIPBOARD_BY_DEMAND
            | Protocol.CAP_CLIPBOARD_SELECTION
            | Protocol.CAP_FILE_XFER_DETAILED_ERRORS
            | Protocol.CAP_CLIPBOARD_NO_RELEASE_ON_REGRAB
            | Protocol.CAP_CLIPBOARD_GRAB_SERIAL;

    static final class Client implements State {
        final Session.Line line = new Session.Line();
        final SharedClipboard.Board clipboard = new SharedClipboard.Board();
        final Uploads.Ledger files = new Uploads.Ledger();
    }

    private final Client client = new Client();
    private final Session.Line line = client.line;
    private final DriverContext context;
    private final Link<SerialPort> above;
    private final Session session;
    private final SharedClipboard clipboard;
    private final Uploads uploads;
    private boolean running;

    SpiceAgent(DriverContext context) {
        this.context = context;
        above = context.above(SerialConnector.LUN, this);
        session = new Session(context, line, context.task("advance", this::advance));
        client.clipboard.mode = context.config().get(SpiceAgentType.CLIPBOARD);
        client.files.mode = context.config().get(SpiceAgentType.DRAG_AND_DROP);
        clipboard = new SharedClipboard(session, client.clipboard);
        uploads = new Uploads(session, client.files);
        above.onChange(this::peerHasRoom);
        context.offer(Clipboard.class, clipboard);
        context.offer(FileDrop.class, uploads);
        context.whenGone("calls", () -> {
            clipboard.close();
            uploads.close();
        });
        context.info("agent", () -> !line.open ? "not running" : line.ready ? "answers" : "has the port open");
    }

    @Override
    public State state() {
        return client;
    }

    @Override
    public void powerOn() {
        if (uploads.mode() == Sharing.GUEST_TO_HOST) {
            LoggerFactory.getLogger(SpiceAgent.class).warn(Uploads.ONE_WAY);
        }
    }

    @Override
    public void restored() {
        clipboard.restored();
    }

    @Override
    public void resume() {
        running = true;
        session.noteStatus(running);
        peerHasRoom();
    }

    @Override
    public void suspend() {
        running = false;
        session.noteStatus(running);
    }

    /** The next driver of the port must not find the agent in the middle of a message. */
    @Override
    public boolean drain() {
        uploads.failAll(Session.cutOff());
        advance();
        return session.isIdle();
    }

    /** While the chain is suspended, the port may not have its own state yet. */
    @Override
    public void peerHasRoom() {
        if (running) {
            followPort();
            session.wake();
        }
    }

    @Override
    public int receive(byte[] data, int offset, int length) {
        followPort();
        if (!line.inbox.take(ByteBuffer.wrap(data, offset, length), this::dispatch)) {
            context.guestError("what the guest writes is not the SPICE agent's protocol");
        }
        return length;
    }

    /** The greeting does not wait for the agent to announce itself, which it may have done to an earlier driver. */
    private void followPort() {
        SerialPort port = above.peer();
        if (line.open != (port != null && port.isOpen())) {
            line.open = !line.open;
            line.inbox.clear();
            line.outbox.clear();
            session.noteStatus(running);
            forgetAgent();
            if (line.open) {
                greet();
            }
        }
    }

    private void forgetAgent() {
        line.ready = false;
        clipboard.agentLeft();
        uploads.agentLeft();
    }

    /** A greeting that asks for an answer also makes the agent forget its transfers and its serial numbers. */
    private void greet() {
        session.send(Protocol.ANNOUNCE_CAPABILITIES, Protocol.words(1, CAPABILITIES));
    }

    private void dispatch(int type, ByteBuffer body, boolean whole) {
        try {
            if (type == Protocol.ANNOUNCE_CAPABILITIES) {
                announced(body.getInt() != 0, body.getInt());
            } else if (line.ready) {
                switch (type) {
                    case Protocol.CLIPBOARD_GRAB -> clipboard.grabbed(body);
                    case Protocol.CLIPBOARD_RELEASE -> clipboard.released(body);
                    case Protocol.CLIPBOARD_REQUEST -> clipboard.requested(body);
                    case Protocol.CLIPBOARD -> clipboard.answered(body, whole);
                    case Protocol.FILE_XFER_STATUS -> uploads.reported(body);
                    default -> {}
                }
            }
        } catch (BufferUnderflowException _) {
            context.guestError("the agent's message of type " + type + " is too short");
        }
    }

    private void announced(boolean isNew, int capabilities) {
        line.capabilities = capabilities;
        if (isNew && line.ready) {
            forgetAgent();
            greet();
        } else if (!isNew && line.open && !line.ready) {
            line.ready = true;
            clipboard.agentCame();
            session.wake();
        }
    }

    private void advance() {
        clipboard.advance();
        uploads.advance();
        SerialPort port = above.peer();
        if (port != null && !session.isIdle()) {
            line.outbox.flushTo(port);
            if (session.isIdle()) {
                session.wake();
            }
        }
    }
}
