package org.backplane.core.pci;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.MessageInterrupts;
import org.backplane.api.device.PciFunction;
import org.backplane.api.state.StateTree;
import org.backplane.core.bus.Region;
import org.backplane.core.bus.Resource;
import org.backplane.core.bus.Wire;
import org.backplane.core.gate.Gate;
import org.backplane.core.gate.Section;
import org.backplane.core.gmm.DeviceBlock;
import org.backplane.core.state.StateException;
import org.jspecify.annotations.Nullable;

/** A function with a type 0 header, as in PCI 3.0, chapter 6. It has no expansion ROM and reports no errors. */
public final class BusFunction implements PciFunction, Resource {
    /** From {@link #readConfig}: the function has left the bus, where a successor may have its place. */
    static final long GONE = -1;

    private static final int COMMAND_IO = 0x1;
    private static final int COMMAND_MEMORY = 0x2;
    private static final int COMMAND_BUS_MASTER = 0x4;
    private static final int COMMAND_ERROR_REPORTING = 0x140;
    private static final int COMMAND_INTERRUPT_DISABLE = 0x400;
    private static final int STATUS_INTERRUPT = 0x08;
    private static final int HEADER_MULTI_FUNCTION = 0x80;
    private static final int BARS = 6;

    /** Configuration registers that the device answers itself. */
    private record Window(int offset, Region region) {
        int end() {
            return offset + (int) region.size();
        }
    }

    /** Takes the RAM behind a BAR, as a resource of the function's device. */
    public interface RamSource {
        DeviceBlock take(int index, long size, LongSupplier bar);
    }

    /** For an access that reaches a RAM BAR by way of the bus. */
    private record RamHandler(DeviceRam ram) implements IoHandler {
        @Override
        public long read(long offset, int size) {
            return ram.read(offset, size);
        }

        @Override
        public void write(long offset, int size, long value) {
            ram.write(offset, size, value);
        }

        @Override
        public int maxSize() {
            return Long.BYTES;
        }
    }

    private final RootBus bus;
    private final RamSource ramSource;
    private final PciAddress address;
    private final String owner;
    private final Gate gate;
    private final Consumer<String> mistakes;
    private final ConfigSpace config = new ConfigSpace();
    private final List<Bar> bars = new ArrayList<>();
    private final BitSet barRegisters = new BitSet();
    private final List<Window> windows = new ArrayList<>();
    private final List<MessageCapability> messages = new ArrayList<>();
    private final Wire pin;
    private final BusMaster busMaster;
    private volatile boolean plugged;
    private volatile boolean mastering;
    private boolean silenced;
    private boolean released;

    public BusFunction(
            RootBus bus,
            PciAddress address,
            String owner,
            Gate gate,
            Consumer<String> mistakes,
            RamSource ramSource,
            int vendor,
            int id) {
        this.ramSource = ramSource;
        this.bus = bus;
        this.address = address;
        this.owner = owner;
        this.gate = gate;
        this.mistakes = mistakes;
        this.pin = new Wire(bus.links, (address.slot() - 1) & (bus.links.count() - 1));
        this.busMaster = new BusMaster(bus.memory, () -> mastering, mistakes);
        config.set(ConfigSpace.VENDOR_ID, 2, vendor);
        config.set(ConfigSpace.DEVICE_ID, 2, id);
        config.set(ConfigSpace.CLASS_CODE, 3, 0xff0000);
        config.allow(
                ConfigSpace.COMMAND,
                2,
                COMMAND_IO | COMMAND_MEMORY | COMMAND_BUS_MASTER | COMMAND_ERROR_REPORTING | COMMAND_INTERRUPT_DISABLE);
        config.allow(ConfigSpace.CACHE_LINE_SIZE, 1, 0xff);
        config.allow(ConfigSpace.INTERRUPT_LINE, 1, 0xff);
    }

    @Override
    public PciFunction classCode(int code) {
        config.set(ConfigSpace.CLASS_CODE, 3, code);
        return this;
    }

    @Override
    public PciFunction revision(int revision) {
        config.set(ConfigSpace.REVISION_ID, 1, revision);
        return this;
    }

    @Override
    public PciFunction subsystem(int vendorId, int id) {
        config.set(ConfigSpace.SUBSYSTEM_VENDOR_ID, 2, vendorId);
        config.set(ConfigSpace.SUBSYSTEM_ID, 2, id);
        return this;
    }

    @Override
    public PciFunction memoryBar(int index, long size, IoHandler handler) {
        return addBar(index, Bar.Kind.MEMORY_32, size, handler);
    }

    @Override
    public PciFunction memoryBar64(int index, long size, boolean prefetchable, IoHandler handler) {
        return addBar(index, prefetchable ? Bar.Kind.PREFETCHABLE_64 : Bar.Kind.MEMORY_64, size, handler);
    }

    @Override
    public DeviceRam ramBar(int index, long size) {
        int position = bars.size();
        DeviceBlock block = ramSource.take(index, size, () -> bars.get(position).address());
        addBar(index, Bar.Kind.RAM, size, new RamHandler(block));
        bars.getLast().backWith(block);
        return block;
    }

    @Override
    public PciFunction ioBar(int index, int size, IoHandler handler) {
        return addBar(index, Bar.Kind.IO, size, handler);
    }

    @Override
    public PciFunction configRegisters(int offset, int size, IoHandler handler) {
        config.reserve(offset, size);
        windows.add(new Window(offset, new Region(gate, handler, size, mistakes)));
        return this;
    }

    @Override
    public PciFunction capability(int id, byte[] body) {
        int offset = config.addCapability(id, 2 + body.length) + 2;
        for (int i = 0; i < body.length; i++) {
            config.set(offset + i, 1, body[i]);
        }
        return this;
    }

    @Override
    public PciFunction capability(int id, int size, IoHandler body) {
        windows.add(new Window(config.addCapability(id, 2 + size) + 2, new Region(gate, body, size, mistakes)));
        return this;
    }

    @Override
    public InterruptLine interrupt() {
        config.set(ConfigSpace.INTERRUPT_PIN, 1, 1);
        return pin;
    }

    @Override
    public MessageInterrupts msi(int vectors) {
        messages.add(new Msi(this, config, vectors));
        return messages.getLast();
    }

    @Override
    public MessageInterrupts msiX(int vectors, int barIndex) {
        MsiX capability = new MsiX(this, config, vectors, barIndex);
        addBar(barIndex, Bar.Kind.MEMORY_32, capability.barSize(), capability);
        messages.add(capability);
        return capability;
    }

    @Override
    public GuestMemory dma() {
        return busMaster;
    }

    @Override
    public Optional<Object> save() {
        return Optional.of(new StateTree(Map.of(
                "layout", layout(),
                "config", config.save(),
                "pin", pin.isRaised(),
                "messages", messages.stream().map(MessageCapability::save).toList())));
    }

    @Override
    public void load(Object stored) {
        StateTree tree = (StateTree) stored;
        String known = tree.get("layout", String.class);
        if (!known.equals(layout())) {
            throw new StateException("the guest knows the card as [" + known + "], not as [" + layout() + "]");
        }
        config.load(tree.get("config", byte[].class));
        pin.set(tree.get("pin", Boolean.class));
        List<?> capabilities = tree.get("messages", List.class);
        for (int i = 0; i < messages.size(); i++) {
            messages.get(i).load((StateTree) capabilities.get(i));
        }
        applyConfig();
    }

    @Override
    public boolean mustBeInherited() {
        return true;
    }

    @Override
    public void activate(@Nullable Resource predecessor) {
        BusFunction onBus = predecessor instanceof BusFunction earlier && !earlier.released ? earlier : null;
        plugged = bus.plug(address, onBus, this);
        applyConfig();
    }

    @Override
    public void reset() {
        config.reset();
        pin.lower();
        messages.forEach(MessageCapability::reset);
        applyConfig();
    }

    /** Configuration space goes on working, so that the guest can still let go of the card. */
    @Override
    public void silence() {
        silenced = true;
        applyConfig();
    }

    @Override
    public void release() {
        bus.unplug(address, this);
        plugged = false;
        released = true;
        applyConfig();
    }

    @Override
    public List<String> describe() {
        return Stream.concat(Stream.of("pci 00:" + address), bars.stream().map(Bar::describe))
                .toList();
    }

    /** Called outside the card's section, which the hot-plug controller may not enter. */
    void eject() {
        plugged = false;
        mastering = false;
        bars.forEach(bar -> bar.update(false, false));
        pin.connect(false);
    }

    long readConfig(int offset, int size) {
        section().enter();
        try {
            if (released) {
                return GONE;
            }
            long value = 0;
            for (int done = 0, length; done < size; done += length) {
                int at = offset + done;
                Window window = windowAt(at);
                length = window == null ? 1 : Math.min(size - done, window.end() - at);
                value |= (window == null ? readByte(at) : read(window, at, length)) << (Byte.SIZE * done);
            }
            return value;
        } finally {
            section().leave();
        }
    }

    /** Returns false if the function has left the bus. */
    boolean writeConfig(int offset, int size, int value) {
        section().enter();
        try {
            if (released) {
                return false;
            }
            for (int done = 0, length; done < size; done += length) {
                int at = offset + done;
                int part = value >>> (Byte.SIZE * done);
                Window window = windowAt(at);
                length = window == null ? 1 : Math.min(size - done, window.end() - at);
                if (window == null) {
                    config.write(at, 1, part);
                } else {
                    write(window, at, length, part);
                }
            }
            applyConfig();
            return true;
        } finally {
            section().leave();
        }
    }

    Section section() {
        return gate.section();
    }

    boolean isLive() {
        return plugged && !silenced;
    }

    void sendMessage(long target, int data) {
        if (busMaster.allows(target)) {
            bus.sendMessage(target, data);
        }
    }

    private PciFunction addBar(int index, Bar.Kind kind, long size, IoHandler handler) {
        int end = index + kind.registers();
        if (index < 0 || end > BARS || !barRegisters.get(index, end).isEmpty()) {
            throw new IllegalArgumentException("BAR " + index + " is taken, or is not among the " + BARS);
        }
        bars.add(new Bar(owner, index, kind, new Region(gate, handler, size, mistakes), config, bus));
        barRegisters.set(index, end);
        return this;
    }

    private long readByte(int offset) {
        return config.get(offset, 1)
                | switch (offset) {
                    case ConfigSpace.STATUS -> pin.isRaised() ? STATUS_INTERRUPT : 0;
                    case ConfigSpace.HEADER_TYPE -> bus.functionsIn(address.slot()) > 1 ? HEADER_MULTI_FUNCTION : 0;
                    default -> 0;
                };
    }

    private long read(Window window, int offset, int length) {
        if (!gate.enter()) {
            return Region.allOnes(length);
        }
        try {
            return window.region().read(offset - window.offset(), length);
        } finally {
            gate.leave();
        }
    }

    private void write(Window window, int offset, int length, int value) {
        gate.run(() -> window.region().write(offset - window.offset(), length, value));
    }

    private @Nullable Window windowAt(int offset) {
        for (Window window : windows) {
            if (offset >= window.offset() && offset < window.end()) {
                return window;
            }
        }
        return null;
    }

    /** Makes the buses, the pin and the messages follow configuration space. */
    private void applyConfig() {
        long command = config.get(ConfigSpace.COMMAND, 2);
        boolean usesMessages = false;
        mastering = (command & COMMAND_BUS_MASTER) != 0 && !silenced && !released;
        for (Bar bar : bars) {
            bar.update(plugged && (command & COMMAND_IO) != 0, plugged && (command & COMMAND_MEMORY) != 0);
        }
        for (MessageCapability capability : messages) {
            usesMessages |= capability.isEnabled();
            capability.sendPending();
        }
        pin.connect(isLive() && !usesMessages && (command & COMMAND_INTERRUPT_DISABLE) == 0);
    }

    /** All that a guest reads once and then relies on. */
    private String layout() {
        long identity = config.get(ConfigSpace.VENDOR_ID, 4);
        List<String> parts = new ArrayList<>();
        bars.forEach(bar -> parts.add(bar.layout()));
        messages.forEach(capability -> parts.add(capability.layout()));
        Collections.sort(parts);
        parts.addFirst(HexFormat.of().toHexDigits((short) identity) + ":"
                + HexFormat.of().toHexDigits((short) (identity >>> 16)));
        return String.join(", ", parts);
    }
}
