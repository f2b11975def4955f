package org.backplane.devices.nvme;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.MessageInterrupts;
import org.backplane.api.device.PciFunction;
import org.backplane.devices.nvme.CompletionQueue.Completion;
import org.jspecify.annotations.Nullable;

/**
 * Fetches commands, posts completions and interrupts (NVMe 1.4, sections 4.1, 4.6 and 7.5). No command is fetched for
 * a completion queue that has overflowed, so a guest that stops reading completions stops only those queues.
 */
final class Queues {
    static final int ADMIN = 0;
    static final int IO_QUEUES = 16;
    static final int IDS = 1 + IO_QUEUES;
    static final int VECTORS = IDS;
    static final int COMPLETION_SIZE = 16;

    private static final int MAX_OPEN_PER_QUEUE = 256;
    private static final int MSI_X_BAR = 4;

    /** Starts a command, which ends with {@link #complete}. */
    interface Executor {
        void execute(int queue, Command command) throws Refusal;
    }

    private final ControllerState state;
    private final DeviceContext context;
    private final GuestMemory memory;
    private final InterruptLine pin;
    private final MessageInterrupts msiX;
    private final Executor executor;
    private final ByteBuffer entry = ByteBuffer.allocate(Command.SIZE).order(ByteOrder.LITTLE_ENDIAN);

    /** A command that ends at once leaves the next one to the loop that has fetched it. */
    private final boolean[] fetching = new boolean[IDS];

    Queues(ControllerState state, DeviceContext context, PciFunction pci, Executor executor) {
        this.state = state;
        this.context = context;
        this.memory = pci.dma();
        this.pin = pci.interrupt();
        this.msiX = pci.msiX(VECTORS, MSI_X_BAR);
        this.executor = executor;
    }

    @Nullable
    SubmissionQueue submission(int id) {
        return id < IDS ? state.submissionQueues[id] : null;
    }

    @Nullable
    CompletionQueue completion(int id) {
        return id < IDS ? state.completionQueues[id] : null;
    }

    void addSubmission(int id, long address, int entries, int completionQueue) {
        SubmissionQueue queue = new SubmissionQueue();
        queue.address = address;
        queue.entries = entries;
        queue.completionQueue = completionQueue;
        state.submissionQueues[id] = queue;
    }

    void addCompletion(int id, long address, int entries, boolean interrupts, int vector) {
        CompletionQueue queue = new CompletionQueue();
        queue.address = address;
        queue.entries = entries;
        queue.interrupts = interrupts;
        queue.vector = vector;
        state.completionQueues[id] = queue;
    }

    /** Completes the admin command once the queue's open commands have ended. Those not yet fetched are dropped. */
    void deleteSubmission(int id, SubmissionQueue queue, Command deletion) {
        queue.deletedBy = deletion.id();
        goOn(id);
    }

    void deleteCompletion(int id) {
        state.completionQueues[id] = null;
        drivePin();
    }

    void deleteAll() {
        Arrays.fill(state.submissionQueues, null);
        Arrays.fill(state.completionQueues, null);
        drivePin();
    }

    /** Returns false for a tail that no driver could mean. */
    boolean moveTail(int id, SubmissionQueue queue, int tail) {
        if (tail >= queue.entries || queue.distanceTo(tail) < queue.distanceTo(queue.tail)) {
            return false;
        }
        queue.tail = tail;
        goOn(id);
        return true;
    }

    /** Returns false for a head that no driver could mean. */
    boolean moveHead(CompletionQueue queue, int head) {
        if (head >= queue.entries || queue.distanceTo(head) > queue.distanceTo(queue.tail)) {
            return false;
        }
        boolean overflowed = !queue.waiting.isEmpty();
        queue.head = head;
        postWaiting(queue);
        drivePin();
        if (overflowed) {
            IntStream.range(0, IDS).forEach(this::goOn);
        }
        return true;
    }

    /** Starts the commands again that were under way when the state was taken. */
    void restartOpen() {
        for (int id = ADMIN + 1; id < IDS; id++) {
            SubmissionQueue queue = submission(id);
            if (queue != null) {
                for (Command command : List.copyOf(queue.open)) {
                    start(id, command);
                }
            }
        }
    }

    /** Ends an I/O command, or an admin command that has no result. */
    void complete(int id, Command command, Status status) {
        SubmissionQueue queue = submission(id);
        if (queue != null) {
            queue.open.remove(command);
            if (status != Status.SUCCESS) {
                state.health.noteError(id, command, status);
            }
            post(id, queue, command.id(), status, 0);
            goOn(id);
        }
    }

    void completeAdmin(int commandId, Status status, int result) {
        SubmissionQueue queue = submission(ADMIN);
        if (queue != null) {
            post(ADMIN, queue, commandId, status, result);
        }
    }

    /** The pin stands for all queues, and the core silences it while MSI-X is on. */
    void drivePin() {
        boolean unread = false;
        for (CompletionQueue queue : state.completionQueues) {
            unread |= queue != null && queue.interrupts && !queue.isEmpty();
        }
        pin.set(unread && (state.interruptMask & 1) == 0);
    }

    private void goOn(int id) {
        SubmissionQueue queue = submission(id);
        if (queue == null || fetching[id]) {
            return;
        }
        Integer deletedBy = queue.deletedBy;
        if (deletedBy == null) {
            fetching[id] = true;
            while (mayFetch(queue)) {
                fetch(id, queue);
            }
            fetching[id] = false;
        } else if (queue.open.isEmpty()) {
            state.submissionQueues[id] = null;
            completeAdmin(deletedBy, Status.SUCCESS, 0);
        }
    }

    private boolean mayFetch(SubmissionQueue queue) {
        return !state.fatal
                && !queue.isEmpty()
                && queue.open.size() < MAX_OPEN_PER_QUEUE
                && completionOf(queue).waiting.isEmpty();
    }

    private void fetch(int id, SubmissionQueue queue) {
        if (!memory.read(queue.address + (long) queue.head * Command.SIZE, entry.array(), 0, Command.SIZE)) {
            fail("submission queue " + id + " is out of reach");
            return;
        }
        queue.head = queue.after(queue.head);
        Command command = Command.parse(entry);
        if (id != ADMIN) {
            queue.open.add(command);
        }
        start(id, command);
    }

    private void start(int id, Command command) {
        try {
            command.requirePlain();
            executor.execute(id, command);
        } catch (Refusal refusal) {
            complete(id, command, refusal.status());
        }
    }

    private void post(int id, SubmissionQueue source, int commandId, Status status, int result) {
        CompletionQueue queue = completionOf(source);
        queue.waiting.add(new Completion(result, id, source.head, commandId, status.field()));
        postWaiting(queue);
        drivePin();
    }

    private void postWaiting(CompletionQueue queue) {
        boolean posted = false;
        while (!queue.waiting.isEmpty() && !queue.isFull()) {
            write(queue, queue.waiting.removeFirst());
            posted = true;
        }
        if (posted && queue.interrupts) {
            msiX.signal(queue.vector);
        }
    }

    /** The phase tag goes last, since a driver may be polling it. */
    private void write(CompletionQueue queue, Completion completion) {
        long address = queue.address + (long) queue.tail * COMPLETION_SIZE;
        if (!memory.contains(address, COMPLETION_SIZE)) {
            fail("a completion queue is out of reach");
        }
        int last = completion.status() << 17 | (queue.phase ? 1 << 16 : 0) | completion.commandId();
        memory.write(address, Long.BYTES, Integer.toUnsignedLong(completion.result()));
        memory.write(address + 8, Long.BYTES, Command.join(completion.queue() << 16 | completion.queueHead(), last));
        queue.tail = queue.after(queue.tail);
        queue.phase ^= queue.tail == 0;
    }

    private CompletionQueue completionOf(SubmissionQueue queue) {
        return Objects.requireNonNull(state.completionQueues[queue.completionQueue]);
    }

    private void fail(String why) {
        context.guestError(why);
        state.fatal = true;
    }
}
