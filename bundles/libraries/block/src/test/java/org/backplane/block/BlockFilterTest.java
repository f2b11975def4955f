package org.backplane.block;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockRequest.Operation;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.bench.MemoryDisk;
import org.junit.jupiter.api.Test;

class BlockFilterTest {
    /** The manual's example. */
    private static final class BootGuardType implements BlockFilterType {
        @Override
        public TypeInfo info() {
            return TypeInfo.of("boot-guard", "Refuses to change the first sector");
        }

        @Override
        public Driver construct(DriverContext context) {
            return new BlockFilter(context) {
                @Override
                protected void submit(BlockRequest request) {
                    if (request.operation() != Operation.READ && request.offset() == 0 && request.length() > 0) {
                        answer(request, BlockStatus.ERROR);
                    } else {
                        pass(request);
                    }
                }
            };
        }
    }

    @Test
    void aFilterGetsNewRequestsAndPassesOnTheAnswersToOlderOnes() {
        MemoryDisk medium = new MemoryDisk(4096);
        List<Outcome> outcomes = new ArrayList<>();
        List<Consumer<Consumer<Disk>>> controller = new ArrayList<>();
        try (Bench bench = Bench.builder()
                .types(medium.type(), new BootGuardType())
                .device(Fixtures.device("controller", context -> {
                    Disk disk = new Disk(context, 0, () -> {});
                    disk.resume();
                    controller.add(command -> context.criticalSection().run(() -> command.accept(disk)));
                }))
                .chain(medium.name())
                .start()) {
            medium.hold();
            controller.getFirst().accept(disk -> disk.discard(0, 512, outcomes::add));
            bench.machine().insert("controller0/0", ConfigNode.of("boot-guard"));
            medium.release();
            controller.getFirst().accept(disk -> {
                disk.discard(0, 1024, outcomes::add);
                disk.flush(outcomes::add);
            });
            bench.settle();
        }
        assertThat(outcomes).containsExactly(Outcome.OK, Outcome.IO_ERROR, Outcome.OK);
        assertThat(medium.takeRequests()).containsExactly("discard of 512 bytes at 0", "flush");
    }
}
