package org.backplane.devices.ata;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Objects;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockPort;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.Link;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Media too large for memory, whose reads start with their own offsets. */
class LargeMediaTest {
    private static Host start(Host.Controller controller, boolean cdRom, long size) {
        DriverType type = Fixtures.backEnd("large", BlockConnector.LUN, context -> new Large(context, size));
        return controller.start(cdRom, List.of(type));
    }

    private static final class Large implements BlockConnector {
        private final Link<BlockPort> above;
        private final long size;

        Large(DriverContext context, long size) {
            this.size = size;
            above = context.above(BlockConnector.LUN, this);
        }

        @Override
        public Medium medium() {
            return new Medium("large", size, true);
        }

        @Override
        public void submit(BlockRequest request) {
            request.copyFrom(0, MemorySegment.ofArray(new long[] {request.offset()}));
            Objects.requireNonNull(above.peer()).completed(request, BlockStatus.OK);
        }
    }

    private static ByteBuffer littleEndian(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    @ParameterizedTest
    @EnumSource
    void allBitsOfAnAddressReachTheMedium(Host.Controller controller) {
        Host host = start(controller, false, 512L << 47);
        try (Bench _ = host.bench) {
            ByteBuffer identity = littleEndian(host.read(Ata.IDENTIFY, 512));
            assertThat(identity.getShort(2)).isEqualTo((short) 16383);
            assertThat(identity.getInt(2 * 60)).isEqualTo(0x0fff_ffff);
            assertThat(identity.getLong(2 * 100)).isEqualTo(1L << 47);

            assertThat(littleEndian(host.read(Ata.readDma(0x7654_3210_fedcL, 1), 512))
                            .getLong())
                    .isEqualTo(512 * 0x7654_3210_fedcL);
            assertThat(littleEndian(host.read(Ata.of(0x20).at(0xab_cdef, 1).device(Ata.LBA | 9), 512))
                            .getLong())
                    .isEqualTo(512 * 0x9ab_cdefL);
        }
    }

    @ParameterizedTest
    @EnumSource
    void whatIsTooLargeForACdIsADvd(Host.Controller controller) {
        Host host = start(controller, true, 8L << 30);
        try (Bench _ = host.bench) {
            assertThat(host.read(Ata.packet(0x46, 0, 0, 0, 0, 0, 0, 0, 8), 8)).endsWith(0x00, 0x10);
            assertThat(host.read(Ata.packet(0xad, 0, 0, 0, 0, 0, 0, 0, 0, 16), 16))
                    .startsWith(0x08, 0x02)
                    .endsWith(0x00, 0x42, 0xff, 0xff);
            assertThat(littleEndian(host.read(Ata.read10(0x3f_ffff, 1), 2048)).getLong())
                    .isEqualTo((8L << 30) - 2048);
        }
    }
}
