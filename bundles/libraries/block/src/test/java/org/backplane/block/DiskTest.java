package org.backplane.block;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockPort;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.bench.MemoryDisk;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class DiskTest {
    private static final int MIB = 1 << 20;

    private final MemoryDisk medium = new MemoryDisk(32 * MIB);
    private final MemoryDisk other = new MemoryDisk("other", new byte[MIB]).readOnly();
    private final List<Outcome> outcomes = new ArrayList<>();
    private final MemorySegment guest = MemorySegment.ofArray(new byte[32 * MIB]);
    private final GuestData fromGuest = (position, piece) -> {
        piece.copyFrom(guest.asSlice(position, piece.byteSize()));
        return true;
    };
    private final GuestData toGuest = (position, piece) -> {
        guest.asSlice(position).copyFrom(piece);
        return true;
    };
    private int changes;
    private Disk disk;
    private CriticalSection section;
    private final Bench bench = Bench.builder()
            .containingFailures()
            .types(medium.type(), other.type())
            .device(Fixtures.device(TypeInfo.of("controller", "A fixture"), Controller::new))
            .chain(medium.name())
            .start();

    private final class Controller implements Device {
        Controller(DeviceContext context) {
            disk = new Disk(context, 0, () -> changes++);
            section = context.criticalSection();
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void suspend() {
            disk.suspend();
        }

        @Override
        public void resume() {
            disk.resume();
        }
    }

    @AfterEach
    void theControllerHasNotFailed() {
        assertThat(bench.machine().inspect("controller0").report().failure()).isEmpty();
        bench.close();
    }

    private void command(Runnable action) {
        section.run(action);
        bench.settle();
    }

    @Test
    void aHugeCommandTakesBoundedMemoryAndItsPiecesMayEndInAnyOrder() {
        new Random(1).nextBytes(medium.bytes());
        medium.hold();
        command(() -> disk.read(0, 32 * MIB, toGuest, outcomes::add));
        assertThat(medium.takeRequests()).hasSize(8);
        assertThat(outcomes).isEmpty();

        command(medium::release);
        assertThat(outcomes).containsExactly(Outcome.OK);
        assertThat(guest.mismatch(MemorySegment.ofArray(medium.bytes()))).isEqualTo(-1);
    }

    @Test
    void theOutcomeNeverComesWithinTheCall() {
        command(() -> {
            disk.write(0, 512, fromGuest, outcomes::add);
            disk.read(-512, 512, toGuest, outcomes::add);
            disk.read(0, 0, toGuest, outcomes::add);
            assertThat(outcomes).isEmpty();
        });
        assertThat(outcomes).containsExactly(Outcome.OK, Outcome.OUT_OF_RANGE, Outcome.OK);
    }

    @Test
    void whatTheMediumCannotDoNeverReachesIt() {
        command(() -> {
            disk.read(32 * MIB - 512, 1024, toGuest, outcomes::add);
            disk.discard(512, Long.MAX_VALUE - 511, outcomes::add);
            disk.read(0, 100, toGuest, outcomes::add);
            disk.write(0, 512, (_, _) -> false, outcomes::add);
        });
        assertThat(medium.takeRequests()).isEmpty();
        bench.machine().replace("controller0/0", ConfigNode.of("other"));
        command(() -> disk.write(0, 512, fromGuest, outcomes::add));
        bench.machine().remove("controller0/0", "other");
        command(() -> disk.flush(outcomes::add));

        assertThat(outcomes)
                .containsExactly(
                        Outcome.OUT_OF_RANGE,
                        Outcome.OUT_OF_RANGE,
                        Outcome.OUT_OF_RANGE,
                        Outcome.BAD_BUFFER,
                        Outcome.READ_ONLY,
                        Outcome.NO_MEDIUM);
        assertThat(changes).isEqualTo(2);
    }

    @Test
    void newCodeIsNoNewMedium() {
        bench.reload("controller0/0/memory-disk");
        bench.reload("controller0");
        assertThat(changes).isZero();
    }

    @Test
    void aWriteThroughIsFlushed() {
        command(() -> disk.writeThrough(512, 512, fromGuest, outcomes::add));
        assertThat(medium.takeRequests()).containsExactly("write of 512 bytes at 512", "flush");
        assertThat(outcomes).containsExactly(Outcome.OK);
    }

    @Test
    void aRequestThatTheHostPutsOffIsSentAgainAndTheGuestSeesNoError() {
        guest.fill((byte) 7);
        medium.answer(_ -> BlockStatus.AGAIN);
        command(() -> disk.write(0, 512, fromGuest, outcomes::add));
        bench.machine().pause();
        bench.machine().resume();
        bench.advance(Duration.ofSeconds(1));
        assertThat(outcomes).isEmpty();

        medium.answer(_ -> BlockStatus.OK);
        bench.advance(Duration.ofMillis(100));
        assertThat(outcomes).containsExactly(Outcome.OK);
        assertThat(medium.bytes()[511]).isEqualTo((byte) 7);
    }

    @Test
    void anAbandonedWriteNeverLandsOnALaterOne() {
        medium.hold();
        command(() -> {
            guest.fill((byte) 1);
            disk.write(0, 512, fromGuest, outcomes::add);
            disk.read(MIB, 512, toGuest, outcomes::add);
            disk.abandonAll();
            guest.fill((byte) 2);
            disk.write(0, 512, fromGuest, outcomes::add);
        });
        command(medium::release);

        assertThat(outcomes).containsExactly(Outcome.OK);
        assertThat(medium.bytes()[0]).isEqualTo((byte) 2);
    }

    @Test
    void theRequestsOfADriverThatFailsEndInErrors() {
        medium.hold();
        command(() -> disk.read(0, 512, toGuest, outcomes::add));
        bench.offer(Fixtures.filter(TypeInfo.of("broken", "A fixture"), BlockConnector.LUN, Broken::new));
        bench.machine().insert("controller0/0", ConfigNode.of("broken"));
        command(() -> disk.flush(outcomes::add));

        assertThat(outcomes).containsExactly(Outcome.IO_ERROR, Outcome.IO_ERROR);
    }

    private static final class Broken implements Driver, BlockConnector, BlockPort {
        private final Link<BlockConnector> below;

        Broken(DriverContext context) {
            context.above(BlockConnector.LUN, this);
            below = context.below(BlockConnector.LUN, this);
        }

        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public Medium medium() {
            return below.peer().medium();
        }

        @Override
        public void submit(BlockRequest request) {
            throw new IllegalStateException("broken");
        }

        @Override
        public void completed(BlockRequest request, BlockStatus status) {}

        @Override
        public void mediumChanged() {}

        @Override
        public void requestsLost() {}
    }
}
