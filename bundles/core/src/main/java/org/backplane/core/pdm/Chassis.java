package org.backplane.core.pdm;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.backplane.api.board.DmaController;
import org.backplane.api.board.InterruptController;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Offers;
import org.backplane.core.bus.AddressSpace;
import org.backplane.core.bus.DmaChannels;
import org.backplane.core.bus.GuestLog;
import org.backplane.core.bus.InterruptInputs;
import org.backplane.core.bus.Roles;
import org.backplane.core.console.ConsoleBuffer;
import org.backplane.core.gate.LockOrder;
import org.backplane.core.gate.Proxies;
import org.backplane.core.gate.Section;
import org.backplane.core.gmm.Dma;
import org.backplane.core.gmm.GuestRam;
import org.backplane.core.gmm.Tenant;
import org.backplane.core.pci.RootBus;
import org.backplane.core.time.Dispatcher;
import org.backplane.core.time.VirtualClock;
import org.backplane.core.tools.ThreadHold;

/** All that the instances of one machine share. */
public final class Chassis {
    /** How long the core waits for a call or a thread before it reports the stack and gives up. */
    public static final Duration PATIENCE = Duration.ofSeconds(5);

    private static final int SYSTEM_INTERRUPTS = 24;

    public final String machineName;
    public final Environment environment;
    public final VirtualClock clock;
    public final Dispatcher dispatcher;
    public final LockOrder locks = LockOrder.whileAssertionsAreOn();
    public final ThreadHold threadHold = new ThreadHold();
    public final ConsoleBuffer console = new ConsoleBuffer();
    public final AddressSpace ports = new AddressSpace();
    public final AddressSpace mmio = new AddressSpace();
    public final GuestRam ram;
    public final Dma dma;
    public final Roles roles;

    final Processors processors;
    final Proxies proxies;
    final Section interruptPath = new Section("interrupt path", locks);
    final InterruptInputs systemInterrupts;
    final DmaChannels dmaChannels;
    final RootBus pci;

    /** In the order of their construction. */
    final List<DeviceSlot> devices = new CopyOnWriteArrayList<>();

    private volatile Machine.Status status = Machine.Status.CREATED;

    public Chassis(
            String machineName,
            Environment environment,
            Function<Tenant, GuestRam> memory,
            Proxies proxies,
            Processors processors,
            IntConsumer onEject) {
        this.machineName = machineName;
        this.environment = environment;
        this.clock = new VirtualClock(environment::nanoTime);
        this.dispatcher = new Dispatcher(machineName + "/events", clock);
        this.ram = memory.apply(new MachineTenant(machineName, processors, () -> status == Machine.Status.RUNNING));
        this.dma = new Dma(ram);
        this.roles = new Roles(proxies);
        this.processors = processors;
        this.proxies = proxies;
        this.systemInterrupts = new InterruptInputs(
                SYSTEM_INTERRUPTS, interruptPath, roles.connect(InterruptController.class)::setInput);
        this.dmaChannels = new DmaChannels(roles.connect(DmaController.class));
        this.pci = new RootBus(ports, mmio, dma, interruptPath, roles, onEject);
    }

    public Machine.Status status() {
        return status;
    }

    public void setStatus(Machine.Status status) {
        this.status = status;
    }

    public GuestLog guestLog(String source) {
        return new GuestLog(machineName + "/" + source, environment::guestMistake);
    }

    /** @throws BadInputException listing the devices */
    DeviceSlot device(String name) {
        return devices.stream()
                .filter(device -> device.path().equals(name))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown(
                        "device", name, devices.stream().map(Slot::path).toList()));
    }

    /** Each instance that has failed, with the cause. */
    public List<String> failures() {
        return slots().flatMap(slot -> slot.current().failure().map(cause -> slot.path() + ": " + cause).stream())
                .toList();
    }

    /** It takes no lock, since a driver's thread may ask while the machine waits for that thread to end. */
    public Offers offers() {
        return new Offers() {
            @Override
            public <T> List<T> of(Class<T> type) {
                return slots().flatMap(slot -> slot.offered(type)).toList().reversed();
            }
        };
    }

    /** Every device, each followed by its drivers. */
    Stream<Slot> slots() {
        return devices.stream().filter(Slot::isConstructed).flatMap(device -> device.members().stream());
    }
}
