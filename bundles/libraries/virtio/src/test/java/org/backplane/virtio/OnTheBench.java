package org.backplane.virtio;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.bench.VirtioDriver;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A device with a queue that echoes at once and one that the test works, and its driver. */
abstract class OnTheBench {
    static final int ECHO = 0;
    static final int MANUAL = 1;
    static final int SIZE = 8;
    static final long OWN_FEATURE = 1 << 3;

    static final class Held implements State {
        final VirtioState virtio = new VirtioState();
        long fixed = 0x1122_3344_5566_7788L;
        long setting;
    }

    final List<String> events = new ArrayList<>();
    Bench bench;
    VirtioDriver driver;
    Virtio virtio;
    private DeviceContext context;

    static DeviceType type(BiConsumer<DeviceContext, Virtio> made, List<String> events) {
        return Fixtures.device(TypeInfo.of("sample", "A fixture"), context -> {
            Held held = new Held();
            Virtio virtio = Virtio.device(63)
                    .features(OWN_FEATURE)
                    .config(0, 8, () -> held.fixed)
                    .config(10, 2, () -> held.setting, value -> held.setting = value)
                    .serve("echo", SIZE, OnTheBench::echo)
                    .queue("manual", SIZE, _ -> events.add("available"))
                    .onReady(() -> events.add("ready"))
                    .onDriverReset(() -> events.add("reset"))
                    .plugIn(context, held.virtio);
            made.accept(context, virtio);
            Device device = () -> held;
            return device;
        });
    }

    private static void echo(Request request) {
        MemorySegment bytes = MemorySegment.ofArray(new byte[Math.min(request.readableBytes(), 1 << 16)]);
        request.read(0, bytes);
        request.write(0, bytes);
        request.complete((int) bytes.byteSize());
    }

    @BeforeEach
    void powerOn() {
        bench = Bench.of(type(
                (newContext, newVirtio) -> {
                    context = newContext;
                    virtio = newVirtio;
                },
                events));
        driver = new VirtioDriver(bench, "sample0");
    }

    @AfterEach
    void powerOff() {
        try (Bench _ = bench) {
            assertThat(bench.takeGuestErrors()).as("unexpected guest errors").isEmpty();
        }
    }

    /** Acts as the device, inside its section. */
    void asDevice(Runnable action) {
        context.criticalSection().run(action);
        bench.settle();
    }

    Request take() {
        Request[] taken = new Request[1];
        asDevice(() -> taken[0] = virtio.queue(MANUAL).take());
        return taken[0];
    }

    void assertNeedsReset(String because) {
        assertThat(driver.needsReset()).isTrue();
        assertThat(bench.takeGuestErrors()).singleElement().asString().contains(because);
    }
}
