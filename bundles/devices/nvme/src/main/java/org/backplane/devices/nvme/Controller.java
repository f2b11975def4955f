package org.backplane.devices.nvme;

import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.block.Disk;
import org.backplane.devices.nvme.ControllerState.Shutdown;

/**
 * An I/O controller of NVM Express 1.4 on PCI: its registers (section 3.1), reset and shutdown. Pages are 4 KiB and
 * blocks 512 bytes. Not modelled: scatter gather lists, metadata, fused commands, queue priorities, interrupt
 * coalescing, and the optional admin commands, such as those for formatting and for firmware.
 */
final class Controller implements Device {
    static final int VENDOR_ID = 0x80ee;
    static final int VERSION = 0x0001_0400;

    private static final int DEVICE_ID = 0x4e56;
    private static final int BAR_SIZE = 0x4000;
    private static final int DOORBELLS = 0x1000;

    /** CAP: the largest queue, contiguous queues only, ready within 30 s, and the NVM command set. */
    private static final long CAPABILITIES = (Ring.MAX_ENTRIES - 1) | 1L << 16 | 60L << 24 | 1L << 37;

    private static final int CC_EN = 0x1;
    private static final int CC_CSS_MPS_AMS = 0x3ff0;
    private static final int CC_SHN = 0xc000;
    private static final int CC_DEFINED = 0xff_fff1;
    private static final int AQA_DEFINED = 0x0fff_0fff;

    /** Those of a controller memory buffer, boot partitions and a persistent memory region. Drivers look at them. */
    private static final List<Integer> ABSENT_REGISTERS = List.of(0x38, 0x3c, 0x40, 0x44, 0xe00);

    private final ControllerState state = new ControllerState();
    private final DeviceContext context;
    private final Queues queues;
    private final AsyncEvents events;
    private final Namespaces namespaces;
    private final AdminCommands adminCommands;
    private final NvmCommands nvmCommands;

    Controller(DeviceContext context) {
        this.context = context;
        PciFunction pci = context.pci(VENDOR_ID, DEVICE_ID).classCode(0x010802).subsystem(VENDOR_ID, DEVICE_ID);
        pci.memoryBar64(0, BAR_SIZE, false, registers());
        queues = new Queues(state, context, pci, this::execute);
        events = new AsyncEvents(state, queues);
        namespaces = new Namespaces(context, events::namespaceChanged);
        Identify identify = new Identify(context.config().find(NvmeType.SERIAL).orElse(context.name()), namespaces);
        adminCommands = new AdminCommands(state, pci.dma(), queues, events, identify, new Logs(state, context));
        nvmCommands = new NvmCommands(state, pci.dma(), namespaces);
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void reset() {
        namespaces.forEach(Disk::abandonAll);
    }

    @Override
    public void suspend() {
        namespaces.forEach(Disk::suspend);
    }

    @Override
    public void resume() {
        namespaces.forEach(Disk::resume);
    }

    @Override
    public void restored() {
        queues.restartOpen();
        if (state.shutdown == Shutdown.OCCURRING) {
            shutDown();
        }
    }

    private void execute(int queue, Command command) throws Refusal {
        if (queue == Queues.ADMIN) {
            adminCommands.execute(command);
        } else {
            nvmCommands.execute(command, status -> queues.complete(queue, command, status));
        }
    }

    private Registers registers() {
        Registers registers = Registers.of(32)
                .readOnly(0x00, "CAP", () -> CAPABILITIES)
                .readOnly(0x04, "CAP high", () -> CAPABILITIES >>> Integer.SIZE)
                .readOnly(0x08, "VS", () -> VERSION)
                .readWrite(0x0c, "INTMS", () -> state.interruptMask, bits -> mask(state.interruptMask | (int) bits))
                .readWrite(0x10, "INTMC", () -> state.interruptMask, bits -> mask(state.interruptMask & ~(int) bits))
                .readWrite(0x14, "CC", () -> state.configuration, value -> configure((int) value & CC_DEFINED))
                .readWrite(0x1c, "CSTS", this::status, _ -> {})
                .readWrite(0x20, "NSSR", () -> 0, _ -> {})
                .readWrite(
                        0x24,
                        "AQA",
                        () -> state.adminQueueAttributes,
                        value -> state.adminQueueAttributes = (int) value & AQA_DEFINED);
        addPageAddress(
                registers,
                0x28,
                "ASQ",
                () -> state.adminSubmissionAddress,
                page -> state.adminSubmissionAddress = page);
        addPageAddress(
                registers,
                0x30,
                "ACQ",
                () -> state.adminCompletionAddress,
                page -> state.adminCompletionAddress = page);
        ABSENT_REGISTERS.forEach(offset -> registers.readOnly(offset, "absent", () -> 0));
        IntStream.range(0, Queues.IDS)
                .forEach(id -> registers
                        .readWrite(
                                DOORBELLS + 8 * id,
                                "SQ" + id + "TDBL",
                                () -> 0,
                                tail -> ringSubmission(id, (int) tail & 0xffff))
                        .readWrite(
                                DOORBELLS + 8 * id + 4,
                                "CQ" + id + "HDBL",
                                () -> 0,
                                head -> ringCompletion(id, (int) head & 0xffff)));
        return registers;
    }

    /** Drivers write such a register whole, or its halves in either order. */
    private static void addPageAddress(
            Registers registers, int offset, String name, LongSupplier get, LongConsumer set) {
        registers
                .readWrite(
                        offset,
                        name,
                        get,
                        low -> set.accept((get.getAsLong() & -1L << Integer.SIZE) | (low & -Prp.PAGE_SIZE)))
                .readWrite(
                        offset + Integer.BYTES,
                        name + " high",
                        () -> get.getAsLong() >>> Integer.SIZE,
                        high -> set.accept(Command.join((int) get.getAsLong(), (int) high)));
    }

    private long status() {
        int shutdown = switch (state.shutdown) {
            case NONE -> 0;
            case OCCURRING -> 1;
            case COMPLETE -> 2;
        };
        return (state.ready ? 1 : 0) | (state.fatal ? 2 : 0) | shutdown << 2;
    }

    private void mask(int vectors) {
        state.interruptMask = vectors;
        queues.drivePin();
    }

    private void configure(int value) {
        int before = state.configuration;
        state.configuration = value;
        if ((before & ~value & CC_EN) != 0) {
            resetController();
        } else if ((~before & value & CC_EN) != 0) {
            enable();
        }
        if ((value & CC_SHN) == 0) {
            state.shutdown = Shutdown.NONE;
        } else if ((before & CC_SHN) == 0) {
            shutDown();
        }
    }

    private void enable() {
        int submissionEntries = (state.adminQueueAttributes & 0xfff) + 1;
        int completionEntries = (state.adminQueueAttributes >>> 16 & 0xfff) + 1;
        state.fatal = (state.configuration & CC_CSS_MPS_AMS) != 0 || submissionEntries < 2 || completionEntries < 2;
        state.ready = !state.fatal;
        if (state.fatal) {
            context.guestError("cannot start with CC 0x%x and AQA 0x%x"
                    .formatted(state.configuration, state.adminQueueAttributes));
            return;
        }
        state.shutdown = Shutdown.NONE;
        state.events = new AsyncEvents.Backlog();
        queues.addCompletion(Queues.ADMIN, state.adminCompletionAddress, completionEntries, true, 0);
        queues.addSubmission(Queues.ADMIN, state.adminSubmissionAddress, submissionEntries, Queues.ADMIN);
    }

    private void resetController() {
        namespaces.forEach(Disk::abandonAll);
        queues.deleteAll();
        state.ready = false;
        state.fatal = false;
        state.shutdown = Shutdown.NONE;
        state.interruptMask = 0;
        state.features = new Features();
        state.events = new AsyncEvents.Backlog();
    }

    private void shutDown() {
        state.shutdown = Shutdown.OCCURRING;
        namespaces.flushAll(flushed -> {
            if (state.shutdown == Shutdown.OCCURRING) {
                state.shutdown = Shutdown.COMPLETE;
                state.fatal |= !flushed;
            }
        });
    }

    private void ringSubmission(int id, int tail) {
        SubmissionQueue queue = queues.submission(id);
        if (queue == null) {
            refuseDoorbell(AsyncEvents.Event.INVALID_DOORBELL_REGISTER, "there is no submission queue " + id);
        } else if (!queues.moveTail(id, queue, tail)) {
            refuseDoorbell(
                    AsyncEvents.Event.INVALID_DOORBELL_VALUE,
                    "submission queue " + id + " cannot have the tail " + tail);
        }
    }

    private void ringCompletion(int id, int head) {
        CompletionQueue queue = queues.completion(id);
        if (queue == null) {
            refuseDoorbell(AsyncEvents.Event.INVALID_DOORBELL_REGISTER, "there is no completion queue " + id);
        } else if (!queues.moveHead(queue, head)) {
            refuseDoorbell(
                    AsyncEvents.Event.INVALID_DOORBELL_VALUE,
                    "completion queue " + id + " cannot have the head " + head);
        }
    }

    private void refuseDoorbell(AsyncEvents.Event event, String why) {
        if (state.ready) {
            context.guestError(why);
            events.raise(event);
        }
    }
}
