package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockPort;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.SavedMachine;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.Link;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.image.Image;
import org.backplane.image.ImageOptions;
import org.backplane.image.host.Access;

/** A platform whose machines have a controller that the test works. Two of them are like two processes. */
final class Host implements AutoCloseable {
    static final String CHAIN = "controller0/0";
    static final String DRIVER = CHAIN + "/disk-image";

    private final Map<String, Controller> controllers = new ConcurrentHashMap<>();
    final Bench bench = Bench.builder()
            .types(new DiskImageType(), Fixtures.device("controller", Controller::new))
            .start();

    private final class Controller implements BlockPort {
        private final CriticalSection section;
        private final Link<BlockConnector> below;
        private final Map<BlockRequest, CompletableFuture<BlockStatus>> open = new HashMap<>();

        Controller(DeviceContext context) {
            section = context.criticalSection();
            below = context.lun(0, BlockConnector.LUN, this);
            below.onChange(() -> controllers.put(context.machineName(), this));
        }

        @Override
        public void completed(BlockRequest request, BlockStatus status) {
            open.remove(request).complete(status);
        }

        @Override
        public void mediumChanged() {}

        @Override
        public void requestsLost() {}
    }

    static ConfigNode driver(Path image, String... settings) {
        return ConfigNode.of("disk-image").with("file", image.toString()).withSettings(List.of(settings));
    }

    Machine start(String name, Path image, String... settings) {
        Machine machine = bench.machines()
                .create(ConfigNode.parse(name + ",board=none,memory=4M")
                        .with(ConfigNode.of("controller")
                                .with(ConfigNode.of("0").with(driver(image, settings)))));
        machine.powerOn();
        return machine;
    }

    Machine restore(String name, Path file) {
        try (SavedMachine saved = bench.machines().open(file)) {
            Machine machine = saved.restore(
                    new ConfigNode(name, saved.config().values(), saved.config().children()));
            machine.resume();
            return machine;
        }
    }

    Medium medium(Machine machine) {
        Controller controller = controllers.get(machine.name());
        return controller.section.call(() -> controller.below.peer().medium());
    }

    CompletableFuture<BlockStatus> submit(Machine machine, BlockRequest request) {
        Controller controller = controllers.get(machine.name());
        CompletableFuture<BlockStatus> answer = new CompletableFuture<>();
        controller.section.run(() -> {
            controller.open.put(request, answer);
            controller.below.peer().submit(request);
        });
        return answer.orTimeout(1, TimeUnit.MINUTES);
    }

    BlockStatus tryWrite(Machine machine, long offset, byte[] data) {
        return submit(machine, BlockRequest.write(offset, List.of(MemorySegment.ofArray(data))))
                .join();
    }

    void write(Machine machine, long offset, byte[] data) {
        assertThat(tryWrite(machine, offset, data)).isEqualTo(BlockStatus.OK);
    }

    /** Writes a sector that starts with a text. */
    void write(Machine machine, long offset, String text) {
        write(machine, offset, Arrays.copyOf(text.getBytes(StandardCharsets.UTF_8), Medium.SECTOR_SIZE));
    }

    byte[] read(Machine machine, long offset, int length) {
        byte[] data = new byte[length];
        assertThat(submit(machine, BlockRequest.read(offset, List.of(MemorySegment.ofArray(data))))
                        .join())
                .isEqualTo(BlockStatus.OK);
        return data;
    }

    String text(Machine machine, long offset) {
        return new String(read(machine, offset, Medium.SECTOR_SIZE), StandardCharsets.UTF_8).trim();
    }

    void flush(Machine machine) {
        assertThat(submit(machine, BlockRequest.flush()).join()).isEqualTo(BlockStatus.OK);
    }

    static boolean writesToItsImage(Machine machine) {
        ConfigNode driver = machine.config()
                .children()
                .getFirst()
                .children()
                .getFirst()
                .children()
                .getFirst();
        return !"on".equals(driver.values().get("temporary"));
    }

    /** What is in an image's files now, whoever has it locked. */
    static byte[] contents(Path file) throws IOException {
        try (Image image = Image.open(file, ImageOptions.READ_ONLY.withAccess(Access.PEEK))) {
            byte[] data = new byte[(int) image.size()];
            image.read(0, MemorySegment.ofArray(data));
            return data;
        }
    }

    static List<String> namesIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString()).sorted().toList();
        }
    }

    @Override
    public void close() {
        bench.close();
    }
}
