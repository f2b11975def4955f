package org.backplane.bench;

import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.backplane.api.board.PciInterruptRouter;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.device.DeviceType;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.state.State;
import org.backplane.core.gmm.GuestRam;
import org.backplane.core.gmm.MemoryImage;
import org.backplane.core.machine.VirtualMachine;
import org.backplane.core.state.StateReader;
import org.backplane.core.state.StateWriter;
import org.jspecify.annotations.Nullable;

/** One device on a bench of its own, and all that can be seen of it from outside. */
final class Subject implements AutoCloseable {
    static final int INPUTS = 24;
    static final int LINKS = 4;

    /** DMA to random addresses mostly lands here. */
    private static final int WATCHED_RAM = 1 << 20;

    private final List<WeakReference<Device>> instances = new ArrayList<>();
    private final SerialLine serialLine = new SerialLine();
    private final int[] edges = new int[INPUTS];
    private final Bench bench;
    private final String name;
    private final @Nullable Card card;

    Subject(DeviceType type, List<String> settings, Bench.Builder builder) {
        DeviceType watched = Fixtures.device(type.info(), context -> {
            Device device = type.construct(context);
            instances.add(new WeakReference<>(device));
            return device;
        });
        bench = builder.types(serialLine.type())
                .device(watched, settings.toArray(String[]::new))
                .start();
        DeviceReport report = bench.machine().devices().stream()
                .filter(device -> device.type().equals(type.info().name()))
                .findFirst()
                .orElseThrow();
        name = report.name();
        boolean isCard = report.resources().stream().anyMatch(resource -> resource.startsWith("pci "));
        card = isCard ? bench.card(name) : null;
        report.chains().stream()
                .filter(chain -> chain.kind().equals(SerialConnector.LUN.name()))
                .limit(1)
                .forEach(chain -> bench.machine().replace(name + "/" + chain.lun(), ConfigNode.of(SerialLine.NAME)));
        prepare();
    }

    Bench bench() {
        return bench;
    }

    String name() {
        return name;
    }

    SerialLine serialLine() {
        return serialLine;
    }

    boolean isCard() {
        return card != null;
    }

    Card card() {
        return Objects.requireNonNull(card);
    }

    /** Every instance so far, oldest first. */
    List<WeakReference<Device>> instances() {
        return instances;
    }

    List<Bench.Range> ranges() {
        return Stream.concat(bench.ranges(name).stream(), isCard() ? card().bars().values().stream() : Stream.of())
                .toList();
    }

    boolean isInterrupting() {
        lowerInputs();
        return IntStream.range(0, INPUTS).anyMatch(bench::isRaised);
    }

    /** Makes the declared state equal, for a device whose first state comes from the host. */
    void copyStateFrom(Subject other) {
        StateReader.load(state(), StateWriter.save(other.state()));
    }

    void reset() {
        lowerInputs();
        bench.machine().reset();
        prepare();
    }

    /** Takes a step, and returns what could be seen of it, by name. */
    Map<String, Object> perform(Step step) {
        Object result;
        try {
            result = bench.machine().status() == Machine.Status.OFF
                    ? "off"
                    : step.action().apply(this);
            bench.settle();
        } catch (AssertionError e) {
            throw new AssertionError("at '" + step.description() + "', " + e.getMessage(), e);
        }
        Map<String, Object> seen = new TreeMap<>(takeEffects());
        seen.put("the result", result);
        return seen;
    }

    Object everything() {
        byte[] ram = new byte[WATCHED_RAM];
        bench.memory().read(0, ram, 0, ram.length);
        return List.of(
                bench.snapshot(name),
                "RAM with hash " + Arrays.hashCode(ram),
                "its own RAM with hash " + hashOfDeviceRam());
    }

    /** The machine keeps a device's RAM, and its ROM, above the guest's. */
    private long hashOfDeviceRam() {
        GuestRam ram = ((VirtualMachine) bench.machine()).chassis().ram;
        byte[] bytes = new byte[DeviceRam.PAGE_SIZE];
        CRC32C hash = new CRC32C();
        try (MemoryImage image = ram.capture()) {
            for (long page = image.nextPresent(ram.ranges().getFirst().end());
                    page >= 0;
                    page = image.nextPresent(page + bytes.length)) {
                if (image.read(page, MemorySegment.ofArray(bytes))) {
                    hash.update(ByteBuffer.allocate(Long.BYTES).putLong(0, page));
                    hash.update(bytes);
                }
            }
        }
        return hash.getValue();
    }

    @Override
    public void close() {
        bench.close();
    }

    private void lowerInputs() {
        IntStream.range(0, INPUTS).forEach(input -> bench.setInterrupt(input, false));
        IntStream.range(0, LINKS)
                .forEach(link -> bench.role(PciInterruptRouter.class).setLink(link, false));
    }

    private void prepare() {
        byte[] ram = new byte[WATCHED_RAM];
        new SplittableRandom(0).nextBytes(ram);
        bench.memory().write(0, ram, 0, ram.length);
        if (isCard()) {
            card().enable();
        }
        bench.settle();
        takeEffects();
    }

    private Map<String, Object> takeEffects() {
        List<String> lines = new ArrayList<>();
        for (int input = 0; input < INPUTS; input++) {
            int rises = bench.edges(input) - edges[input];
            edges[input] += rises;
            if (rises != 0 || bench.isRaised(input)) {
                lines.add(input + (bench.isRaised(input) ? " high after " : " low after ") + rises + " rises");
            }
        }
        bench.takeGuestErrors();
        return Map.of(
                "the system interrupts", lines,
                "the card's pin", isCard() && bench.machine().status() != Machine.Status.OFF && card().isInterrupting(),
                "the messages", bench.takeMessages(),
                "the CPU's pins",
                        List.of(bench.cpu(0).isInterruptPending(), bench.cpu(0).takeSignals()),
                "the serial output", serialLine.takeOutput());
    }

    private State state() {
        return Objects.requireNonNull(instances.getLast().get()).state();
    }
}
