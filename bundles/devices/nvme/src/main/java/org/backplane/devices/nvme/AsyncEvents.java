package org.backplane.devices.nvme;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.State;

/** Asynchronous events (NVMe 1.4, section 5.2). Once one is reported, others of its type wait until its log is read. */
final class AsyncEvents {
    static final int MAX_REQUESTS = 4;

    /** Each type has one log here, so the log stands for the type. */
    enum Event {
        INVALID_DOORBELL_REGISTER(0, 0x00, Logs.ERROR_INFORMATION),
        INVALID_DOORBELL_VALUE(0, 0x01, Logs.ERROR_INFORMATION),
        TEMPERATURE_THRESHOLD(1, 0x01, Logs.HEALTH_INFORMATION),
        NAMESPACE_ATTRIBUTE_CHANGED(2, 0x00, Logs.CHANGED_NAMESPACES);

        private final int log;
        private final int result;

        Event(int type, int information, int log) {
            this.log = log;
            this.result = log << 16 | information << 8 | type;
        }
    }

    static final class Backlog implements State {
        /** The ids of the commands that wait for an event. */
        final List<Integer> requests = new ArrayList<>();

        final List<Event> unreported = new ArrayList<>();

        /** A bit for each log that an event has told the guest to read. */
        int unreadLogs;

        /** A bit for each namespace, from 1 on. */
        long changedNamespaces;

        @Override
        public void validate() {
            if (requests.contains(null) || unreported.contains(null)) {
                throw new IllegalArgumentException("an event or a request for one is missing");
            }
        }
    }

    private final ControllerState state;
    private final Queues queues;

    AsyncEvents(ControllerState state, Queues queues) {
        this.state = state;
        this.queues = queues;
    }

    void request(int commandId) throws Refusal {
        Status.ASYNC_EVENT_REQUEST_LIMIT_EXCEEDED.unless(state.events.requests.size() < MAX_REQUESTS);
        state.events.requests.add(commandId);
    }

    /** Returns whether such a request was waiting. */
    boolean abort(int commandId) {
        boolean waiting = state.events.requests.remove(Integer.valueOf(commandId));
        if (waiting) {
            queues.completeAdmin(commandId, Status.ABORT_REQUESTED, 0);
        }
        return waiting;
    }

    void namespaceChanged(int id) {
        state.events.changedNamespaces |= 1L << (id - 1);
        if (state.features.wantsNamespaceEvents()) {
            raise(Event.NAMESPACE_ATTRIBUTE_CHANGED);
        }
    }

    void raise(Event event) {
        if (!state.events.unreported.contains(event)) {
            state.events.unreported.add(event);
        }
        report();
    }

    /** The guest has seen all that the log's events could tell it. */
    void logWasRead(int log) {
        state.events.unreadLogs &= ~(1 << log);
        state.events.unreported.removeIf(event -> event.log == log);
        if (log == Logs.CHANGED_NAMESPACES) {
            state.events.changedNamespaces = 0;
        }
    }

    /** Answers as many requests as there are events for. */
    void report() {
        Backlog backlog = state.events;
        for (Event event : List.copyOf(backlog.unreported)) {
            if (!backlog.requests.isEmpty() && (backlog.unreadLogs & 1 << event.log) == 0) {
                backlog.unreported.remove(event);
                backlog.unreadLogs |= 1 << event.log;
                queues.completeAdmin(backlog.requests.removeFirst(), Status.SUCCESS, event.result);
            }
        }
    }
}
