package org.backplane.devices.boot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.backplane.devices.boot.Images.ADDRESS;
import static org.backplane.devices.boot.Images.CODE;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.Device;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.engine.CpuState;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DirectBootTest {
    private static final long MIB = 1 << 20;
    private static final List<String> MAP_OF_16_MIB = List.of("0+9fc00:1", "9fc00+60400:2", "100000+f00000:1");

    /** Leaves ACPI's root pointer in RAM at each reset, and litter where the kernel's BSS ends. */
    private record Board(GuestMemory memory) implements Device {
        @Override
        public State state() {
            return State.NONE;
        }

        @Override
        public void reset() {
            memory.write(0xf_0010, 8, 0x2052_5450_2044_5352L);
            memory.write(Images.BSS_END - 4, 8, -1);
        }
    }

    private Path kernel;
    private Path initrd;
    private Path cache;
    private String memory = "16M";
    private Bench bench;

    @BeforeEach
    void chooseFiles(@TempDir Path folder) throws IOException {
        kernel = folder.resolve("my kernel");
        initrd = Files.writeString(folder.resolve("my initrd"), "files");
        cache = folder.resolve("cache");
    }

    @AfterEach
    void stop() {
        if (bench != null) {
            bench.close();
            bench = null;
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBzImageIsUnpackedOnTheHostAndEnteredInLongMode(Compression method) throws IOException {
        CpuState cpu = boot(Images.bzImage(Images.payload(method)));

        assertThat(read(ADDRESS, 8)).isEqualTo(CODE);
        assertThat(cpu.rip).isEqualTo(ADDRESS + 1);
        assertThat(cpu.efer).isEqualTo(0x500);
        assertThat(read(cpu.gdtr.base() + cpu.cs.selector(), 8)).isEqualTo(0x00af_9b00_0000_ffffL);
        long directory = read((read(cpu.cr3, 8) & -4096) + 3 * 8, 8) & -4096;
        assertThat(read(directory + 511 * 8, 8)).isEqualTo(0xffe0_0083L);
    }

    @Test
    void zstdWithAsLargeAWindowAsLinuxUsesIsUnpacked() throws IOException {
        ByteBuffer elf = Images.elf64();
        int size = elf.limit();
        ByteBuffer frame =
                Images.bytes(size + 21).putInt(0xfd2f_b528).put((byte) 0).put((byte) (17 << 3));
        frame.putShort((short) (size << 3)).put((byte) 0).put(Images.array(elf)); // A raw block
        frame.put(new byte[] {2 << 3 | 2 << 1 | 1, 0, 0, 0, 0}); // A last, compressed block of nothing
        frame.putInt(size);

        assertThat(boot(Images.bzImage(Images.array(frame.flip()))).rip).isEqualTo(ADDRESS + 1);
    }

    @Test
    void linuxLearnsItsCommandLineItsInitrdAndTheMemoryMap() throws IOException {
        long parameters = boot(bzImage(), "append=a \"b c\",é", "initrd=" + initrd).registers[CpuState.RSI];

        assertThat(text(read(parameters + 0x228, 4))).isEqualTo("a \"b c\",\303\251");
        assertThat(read(parameters + 0x218, 4)).isEqualTo(16 * MIB - 4096);
        assertThat(read(parameters + 0x21c, 4)).isEqualTo(5);
        assertThat(text(16 * MIB - 4096)).isEqualTo("files");
        assertThat(read(parameters + 0x206, 2)).isEqualTo(0x20f);
        assertThat(map(parameters + 0x2d0, 20, read(parameters + 0x1e8, 1))).isEqualTo(MAP_OF_16_MIB);
    }

    @Test
    void inABigMachineTheInitrdStaysWhereLinuxReachesIt() throws IOException {
        memory = "5G";
        long parameters = boot(bzImage(), "initrd=" + initrd).registers[CpuState.RSI];

        assertThat(read(parameters + 0x218, 4)).isEqualTo(2048 * MIB - 4096);
        assertThat(map(parameters + 0x2d0, 20, read(parameters + 0x1e8, 1)))
                .endsWith("100000+bff00000:1", "100000000+80000000:1");
    }

    @Test
    void eachBootGetsANewRandomSeed() throws IOException {
        long node = read(boot(bzImage()).registers[CpuState.RSI] + 0x250, 8);
        long first = read(node + 16, 8);

        bench.machine().reset();

        assertThat(read(node + 8, 4)).isEqualTo(9);
        assertThat(read(node + 16, 8)).isNotEqualTo(first);
    }

    @Test
    void whatTheHostCannotOrMayNotUnpackUnpacksItself() throws IOException {
        byte[] damaged = Images.payload(Compression.XZ);
        damaged[40] ^= 1;
        byte[] bzip2 = {'B', 'Z', 'h', '9', 0, 0, 0, 0, 0, 0, 0, 0};

        assertUnpacksItself(boot(Images.bzImage(damaged)));
        assertUnpacksItself(boot(Images.bzImage(bzip2)));
        assertUnpacksItself(boot(bzImage(), "unpack=off"));
        assertThat(cache).isEmptyDirectory();

        cache = initrd.resolve("not a folder");
        assertUnpacksItself(boot(bzImage()));
    }

    @Test
    void aSecondStartUsesTheCacheAndADamagedEntryIsDropped() throws IOException {
        boot(bzImage());
        Path entry = cache.toFile().listFiles()[0].toPath();

        Files.write(entry, Images.array(Images.elf64().putLong(0x200, ~CODE)));
        boot();
        assertThat(read(ADDRESS, 8)).isEqualTo(~CODE);

        Files.write(entry, Images.array(Images.elf64().limit(0x204)));
        assertUnpacksItself(boot());
        boot();
        assertThat(read(ADDRESS, 8)).isEqualTo(CODE);
    }

    @Test
    void theCacheKeepsOnlyTheLatestKernels() throws IOException {
        boot(bzImage());
        for (int build = 0; build < 2 * UnpackedKernels.CAPACITY; build++) {
            Files.setLastModifiedTime(kernel, FileTime.fromMillis(1000L * build));
            boot();
        }

        assertThat(cache.toFile().listFiles()).hasSize(UnpackedKernels.CAPACITY);
    }

    @Test
    void machinesThatStartAtOnceShareOneEntry() throws IOException {
        Files.write(kernel, Images.array(bzImage()));

        assertThat(IntStream.range(0, 8).parallel().mapToLong(_ -> {
                    try (Bench other = start()) {
                        return other.memory().read(ADDRESS, 8);
                    }
                }))
                .containsOnly(CODE);
        assertThat(cache.toFile().listFiles())
                .extracting(File::getName)
                .singleElement()
                .asString()
                .startsWith("vmlinux");
    }

    @Test
    void aPvhKernelGetsItsStartInfo() throws IOException {
        CpuState cpu = boot(Images.elf64(), "append=quiet", "initrd=" + initrd);
        long info = cpu.registers[CpuState.RBX];

        assertThat(cpu.rip).isEqualTo(ADDRESS + 2);
        assertThat(cpu.cr0).isEqualTo(0x11);
        assertThat(read(info, 8)).isEqualTo(0x1_336e_c578L);
        assertThat(text(read(read(info + 16, 8), 8))).isEqualTo("files");
        assertThat(text(read(info + 24, 8))).isEqualTo("quiet");
        assertThat(read(info + 32, 8)).isEqualTo(0xf_0010);
        assertThat(map(read(info + 40, 8), 24, read(info + 48, 4))).isEqualTo(MAP_OF_16_MIB);
    }

    @Test
    void aMultibootKernelGetsItsInformation() throws IOException {
        CpuState cpu = boot(Images.multibootElf32(), "append=-v", "initrd=" + initrd);
        long info = cpu.registers[CpuState.RBX];
        long module = read(info + 24, 4);

        assertThat(cpu.rip).isEqualTo(ADDRESS + 4);
        assertThat(cpu.registers[CpuState.RAX]).isEqualTo(0x2bad_b002);
        assertThat(read(info + 8, 4)).isEqualTo(15 * 1024);
        assertThat(text(read(info + 16, 4))).isEqualTo("my_kernel -v");
        assertThat(text(read(module, 4))).isEqualTo("files");
        assertThat(read(module + 4, 4) - read(module, 4)).isEqualTo(5);
        assertThat(map(read(info + 48, 4) + 4, 24, read(info + 44, 4) / 24)).isEqualTo(MAP_OF_16_MIB);
    }

    @Test
    void aResetLoadsTheKernelAgainAndClearsItsBssThoughTheFileIsGone() throws IOException {
        boot(Images.flatMultiboot(1 << 16));
        bench.memory().write(ADDRESS, 8, 0);
        Files.delete(kernel);

        bench.machine().reset();

        assertThat(bench.cpu(0).state().rip).isEqualTo(ADDRESS + 4);
        assertThat(read(ADDRESS, 8)).isEqualTo(CODE);
        assertThat(read(Images.BSS_END - 4, 8)).isEqualTo(0xffff_ffff_0000_0000L);
    }

    @Test
    void aKernelsZerosTakeNoMemoryOnTheHost() throws IOException {
        boot(Images.elf64().putLong(Images.LOAD_HEADER + 40, 12 * MIB));

        assertThat(bench.machine().residentBytes()).isLessThan(6 * MIB);
    }

    @Test
    void aFileThatIsNoKernelIsNamedWithTheCause() throws IOException {
        assertThatThrownBy(this::boot).hasMessageContaining("'" + kernel + "' does not exist");
        assertRefused("is empty", Images.bytes(0));
        assertRefused("is not a bzImage, a PVH ELF or a Multiboot image", Images.bytes(9000));
        assertRefused("cut short", bzImage().limit(0x420));
        assertRefused("too old", bzImage().putChar(0x206, (char) 0x204));
        assertRefused("another processor", Images.elf64().putChar(18, (char) 183));
        assertRefused("CONFIG_PVH", Images.elf64().putInt(Images.NOTES + 32, 0));
        assertRefused("not known: flags 0x10008", Images.flatMultiboot(1 << 16 | 8));
        assertRefused("without load addresses", Images.flatMultiboot(0));
        assertRefused("is not a regular file", bzImage(), "initrd=" + kernel.getParent());
        assertRefused("at most 255", bzImage(), "append=" + "x".repeat(256));
    }

    @Test
    void whatDoesNotFitSaysHowMuchItNeeds() throws IOException {
        assertRefused(
                "does not fit in 16M of RAM; give the machine more than 66M",
                bzImage().putInt(0x260, 64 << 20));
        assertRefused("where no RAM can be", Images.elf64().putLong(Images.LOAD_HEADER + 24, 1L << 40));
        assertRefused("the BIOS area", Images.elf64().putLong(Images.LOAD_HEADER + 24, 0xf_0000));
        Files.write(initrd, new byte[14 << 20]);
        assertRefused("and its initrd do not fit", bzImage(), "initrd=" + initrd);
    }

    @Test
    void noDamageToAHeaderCausesAnythingButARefusal() throws IOException {
        Random random = new Random(1);
        int refusals = 0;
        for (int i = 0; i < 400; i++) {
            ByteBuffer image = List.of(
                            Images.elf64(), Images.multibootElf32(), Images.flatMultiboot(1 << 16), bzImage())
                    .get(i % 4);
            int field = 4 * random.nextInt(Math.min(image.limit(), 0x130) / 4) + (i % 4 == 3 ? 0x1f0 : 0);
            image.putInt(field, random.nextBoolean() ? random.nextInt() : -1 >>> random.nextInt(32));
            Throwable failure = catchThrowable(() -> boot(image));
            if (failure != null) {
                assertThat(failure).isInstanceOf(BadInputException.class);
                refusals++;
            }
        }
        assertThat(refusals).isPositive();
    }

    private void assertUnpacksItself(CpuState cpu) {
        assertThat(cpu.rip).isEqualTo(MIB);
        assertThat(cpu.efer).isZero();
        assertThat(read(MIB, 8)).isEqualTo(Images.DECOMPRESSOR);
    }

    private void assertRefused(String cause, ByteBuffer image, String... settings) {
        assertThatThrownBy(() -> boot(image, settings))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    private static ByteBuffer bzImage() throws IOException {
        return Images.bzImage(Images.payload(Compression.GZIP));
    }

    private CpuState boot(ByteBuffer image, String... settings) throws IOException {
        Files.write(kernel, Images.array(image));
        return boot(settings);
    }

    private CpuState boot(String... settings) {
        stop();
        bench = start(settings);
        return bench.cpu(0).state();
    }

    private Bench start(String... settings) {
        return Bench.builder()
                .set("memory", memory)
                .device(Fixtures.device(TypeInfo.of("board", "A fixture"), context -> new Board(context.memory())))
                .device(
                        Fixtures.device(
                                new DirectBootType().info(),
                                context -> new DirectBoot(context, new UnpackedKernels(cache))),
                        Stream.concat(Stream.of("kernel=" + kernel), Stream.of(settings))
                                .toArray(String[]::new))
                .start();
    }

    private long read(long address, int size) {
        return bench.memory().read(address, size);
    }

    private String text(long address) {
        StringBuilder text = new StringBuilder();
        for (long at = address; read(at, 1) != 0; at++) {
            text.append((char) read(at, 1));
        }
        return text.toString();
    }

    private List<String> map(long address, int stride, long count) {
        List<String> map = new ArrayList<>();
        for (long at = address; map.size() < count; at += stride) {
            map.add("%x+%x:%d".formatted(read(at, 8), read(at + 8, 8), read(at + 16, 4)));
        }
        return map;
    }
}
