package org.backplane.devices.nvme;

import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.device.GuestMemory;

/** The mandatory admin commands (NVMe 1.4, section 5). All but two end at once. */
final class AdminCommands {
    private static final int DELETE_SUBMISSION_QUEUE = 0x00;
    private static final int CREATE_SUBMISSION_QUEUE = 0x01;
    private static final int GET_LOG_PAGE = 0x02;
    private static final int DELETE_COMPLETION_QUEUE = 0x04;
    private static final int CREATE_COMPLETION_QUEUE = 0x05;
    private static final int IDENTIFY = 0x06;
    private static final int ABORT = 0x08;
    private static final int SET_FEATURES = 0x09;
    private static final int GET_FEATURES = 0x0a;
    private static final int ASYNC_EVENT_REQUEST = 0x0c;

    private static final int PHYSICALLY_CONTIGUOUS = 0x1;
    private static final int INTERRUPTS_ENABLED = 0x2;
    private static final int RETAIN_ASYNC_EVENT = 1 << 15;
    private static final int NOT_ABORTED = 1;

    private final ControllerState state;
    private final GuestMemory memory;
    private final Queues queues;
    private final AsyncEvents events;
    private final Identify identify;
    private final Logs logs;

    AdminCommands(
            ControllerState state,
            GuestMemory memory,
            Queues queues,
            AsyncEvents events,
            Identify identify,
            Logs logs) {
        this.state = state;
        this.memory = memory;
        this.queues = queues;
        this.events = events;
        this.identify = identify;
        this.logs = logs;
    }

    void execute(Command command) throws Refusal {
        switch (command.opcode()) {
            case DELETE_SUBMISSION_QUEUE -> deleteSubmissionQueue(command);
            case ASYNC_EVENT_REQUEST -> events.request(command.id());
            default -> queues.completeAdmin(command.id(), Status.SUCCESS, resultOf(command));
        }
        events.report();
    }

    private int resultOf(Command command) throws Refusal {
        int result = 0;
        switch (command.opcode()) {
            case CREATE_SUBMISSION_QUEUE -> createSubmissionQueue(command);
            case CREATE_COMPLETION_QUEUE -> createCompletionQueue(command);
            case DELETE_COMPLETION_QUEUE -> deleteCompletionQueue(ioQueueId(command));
            case IDENTIFY -> send(command, identify.page(command.dword10() & 0xff, command.namespace()), 0, Page.SIZE);
            case GET_LOG_PAGE -> getLogPage(command);
            case ABORT -> result = abort(command.dword10() & 0xffff, command.dword10() >>> 16);
            case GET_FEATURES -> result = state.features.get(command);
            case SET_FEATURES -> result = setFeatures(command);
            default -> throw new Refusal(Status.INVALID_OPCODE);
        }
        return result;
    }

    private void createCompletionQueue(Command command) throws Refusal {
        int id = ioQueueId(command);
        int vector = command.dword11() >>> 16;
        Status.INVALID_QUEUE_IDENTIFIER.unless(queues.completion(id) == null);
        Status.INVALID_INTERRUPT_VECTOR.unless(vector < Queues.VECTORS);
        queues.addCompletion(
                id,
                queueAddress(command),
                queueEntries(command),
                (command.dword11() & INTERRUPTS_ENABLED) != 0,
                vector);
    }

    private void createSubmissionQueue(Command command) throws Refusal {
        int id = ioQueueId(command);
        int completion = command.dword11() >>> 16;
        Status.INVALID_QUEUE_IDENTIFIER.unless(queues.submission(id) == null);
        Status.COMPLETION_QUEUE_INVALID.unless(completion != Queues.ADMIN && queues.completion(completion) != null);
        queues.addSubmission(id, queueAddress(command), queueEntries(command), completion);
    }

    private void deleteSubmissionQueue(Command command) throws Refusal {
        int id = ioQueueId(command);
        SubmissionQueue queue = queues.submission(id);
        if (queue == null || queue.deletedBy != null) {
            throw new Refusal(Status.INVALID_QUEUE_IDENTIFIER);
        }
        queues.deleteSubmission(id, queue, command);
    }

    private void deleteCompletionQueue(int id) throws Refusal {
        Status.INVALID_QUEUE_IDENTIFIER.unless(queues.completion(id) != null);
        Status.INVALID_QUEUE_DELETION.unless(
                Stream.of(state.submissionQueues).noneMatch(queue -> queue != null && queue.completionQueue == id));
        queues.deleteCompletion(id);
    }

    private void getLogPage(Command command) throws Refusal {
        int log = command.dword10() & 0xff;
        long dwords = Integer.toUnsignedLong(command.dword11() << 16 | command.dword10() >>> 16) + 1;
        send(
                command,
                logs.page(log, command.namespace()),
                Command.join(command.dword12(), command.dword13()),
                dwords * Integer.BYTES);
        if ((command.dword10() & RETAIN_ASYNC_EVENT) == 0) {
            events.logWasRead(log);
        }
    }

    /** An abort is a best effort, and a command that is with the host cannot be called back. */
    private int abort(int queue, int commandId) {
        return queue == Queues.ADMIN && events.abort(commandId) ? 0 : NOT_ABORTED;
    }

    private int setFeatures(Command command) throws Refusal {
        boolean hasIoQueues =
                IntStream.range(Queues.ADMIN + 1, Queues.IDS).anyMatch(id -> queues.completion(id) != null);
        boolean warned = state.features.wantsTemperatureEvent();
        int result = state.features.set(command, hasIoQueues);
        if (!warned && state.features.wantsTemperatureEvent()) {
            events.raise(AsyncEvents.Event.TEMPERATURE_THRESHOLD);
        }
        return result;
    }

    /** What the guest asks for beyond the page's end is zeros. */
    private void send(Command command, Page page, long offset, long length) throws Refusal {
        Status.INVALID_FIELD.unless(offset >= 0 && offset <= page.size() && offset % Integer.BYTES == 0);
        Prp data = new Prp(memory, command, length);
        Status.DATA_TRANSFER_ERROR.unless(data.toGuest(0, page.slice((int) offset, (int) length)));
    }

    private static int ioQueueId(Command command) throws Refusal {
        int id = command.dword10() & 0xffff;
        Status.INVALID_QUEUE_IDENTIFIER.unless(id != Queues.ADMIN && id < Queues.IDS);
        return id;
    }

    private static int queueEntries(Command command) throws Refusal {
        int entries = (command.dword10() >>> 16) + 1;
        Status.INVALID_QUEUE_SIZE.unless(entries >= 2 && entries <= Ring.MAX_ENTRIES);
        return entries;
    }

    private static long queueAddress(Command command) throws Refusal {
        Status.INVALID_FIELD.unless((command.dword11() & PHYSICALLY_CONTIGUOUS) != 0);
        return Prp.wholePage(command.prp1());
    }
}
