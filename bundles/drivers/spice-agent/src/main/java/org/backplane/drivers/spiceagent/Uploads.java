package org.backplane.drivers.spiceagent;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.display.FileDrop;
import org.backplane.api.display.Sharing;
import org.backplane.api.state.State;

/** The files that are on their way to the guest. A transfer that has lost its sender is cancelled there. */
final class Uploads implements FileDrop {
    static final String ONE_WAY =
            "SPICE's agent cannot drag files out of a guest; fetch them with guest:copyfrom, or share a folder";

    private static final int MAX_OPEN = 64;

    static final class Ledger implements State {
        Sharing mode = Sharing.DISABLED;
        int nextId;

        /** The transfers that the agent knows of. */
        final List<Integer> open = new ArrayList<>();

        @Override
        public void validate() {
            if (mode == null || open.stream().anyMatch(Objects::isNull)) {
                throw new IllegalArgumentException("the mode or the id of a transfer is missing");
            }
            State.requireRange("the number of transfers", open.size(), 0, MAX_OPEN);
        }
    }

    private final Session session;
    private final Ledger ledger;
    private final Queue<Upload> waiting = new ConcurrentLinkedQueue<>();
    private final Map<Integer, Upload> begun = new LinkedHashMap<>();
    private volatile boolean closed;

    Uploads(Session session, Ledger ledger) {
        this.session = session;
        this.ledger = ledger;
    }

    @Override
    public Sharing mode() {
        return ledger.mode;
    }

    @Override
    public void setMode(Sharing mode) {
        ledger.mode = mode;
        session.wake();
    }

    @Override
    public Transfer prepare(String name, long size) {
        return (content, progress) -> {
            Upload upload = new Upload(session, name, size);
            waiting.add(upload);
            if (closed) {
                upload.fail(Session.cutOff());
            }
            session.wake();
            upload.feed(content, progress);
        };
    }

    void advance() {
        if (!ledger.mode.toGuest()) {
            failAll(forbidden());
        }
        waiting.removeIf(Upload::isOver);
        begun.values().removeIf(Upload::isOver);
        cancelOrphans();
        while (ledger.mode.toGuest() && session.isReady() && ledger.open.size() < MAX_OPEN && !waiting.isEmpty()) {
            begin(waiting.remove());
        }
        if (session.isIdle()) {
            begun.forEach(this::sendPiece);
        }
    }

    private void cancelOrphans() {
        for (Iterator<Integer> ids = ledger.open.iterator(); ids.hasNext(); ) {
            int id = ids.next();
            if (!begun.containsKey(id)) {
                session.send(Protocol.FILE_XFER_STATUS, Protocol.words(id, Protocol.STATUS_CANCELLED));
                ids.remove();
            }
        }
    }

    private void begin(Upload upload) {
        if (session.has(Protocol.CAP_FILE_XFER_DISABLED)) {
            upload.refuse("its agent takes no files");
            return;
        }
        int id = ledger.nextId++;
        ledger.open.add(id);
        begun.put(id, upload);
        session.send(Protocol.FILE_XFER_START, Protocol.words(id), upload.description());
    }

    private void sendPiece(int id, Upload upload) {
        byte[] piece = upload.nextPiece();
        if (piece != null) {
            session.send(Protocol.FILE_XFER_DATA, Protocol.words(id, piece.length, 0), piece);
        }
    }

    void reported(ByteBuffer body) {
        int id = body.getInt();
        int status = body.getInt();
        Upload upload = begun.get(id);
        if (upload == null) {
            return;
        }
        switch (status) {
            case Protocol.STATUS_CAN_SEND_DATA -> upload.accept();
            case Protocol.STATUS_SUCCESS -> upload.succeed();
            case Protocol.STATUS_CANCELLED -> upload.refuse("its agent cancelled the transfer");
            case Protocol.STATUS_NOT_ENOUGH_SPACE -> upload.refuse("it has too little free space");
            case Protocol.STATUS_SESSION_LOCKED -> upload.refuse("its desktop is locked");
            case Protocol.STATUS_VDAGENT_NOT_CONNECTED -> upload.refuse("spice-vdagent is not running on its desktop");
            case Protocol.STATUS_DISABLED ->
                upload.refuse(
                        "nobody is logged in, or its agent has no folder for files; see spice-vdagent --file-xfer-save-dir");
            default -> upload.refuse("its agent could not write the file; the guest's log says why");
        }
        if (status != Protocol.STATUS_CAN_SEND_DATA) {
            ledger.open.remove(Integer.valueOf(id));
            session.wake();
        }
    }

    void agentLeft() {
        begun.values().forEach(upload -> upload.fail(Session.restarted()));
        begun.clear();
        ledger.open.clear();
    }

    void close() {
        closed = true;
        failAll(Session.cutOff());
    }

    void failAll(GuestAgentException cause) {
        Stream.concat(begun.values().stream(), waiting.stream()).forEach(upload -> upload.fail(cause));
    }

    private GuestAgentException forbidden() {
        return Session.refused(
                "the mode of drag and drop is %s, so no file goes to the guest; to change that: guest:drop %s --mode host-to-guest"
                        .formatted(ledger.mode, session.machineName()));
    }
}
