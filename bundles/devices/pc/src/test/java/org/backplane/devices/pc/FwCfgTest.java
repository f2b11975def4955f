package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.block.BlockConnector;
import org.backplane.api.block.BlockPort;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.display.Area;
import org.backplane.api.display.FirmwareScreen;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Screen;
import org.backplane.api.display.Seat;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.backplane.devices.pc.fwcfg.FwCfgType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Plays the firmware's part. */
class FwCfgTest extends OnTheBoard {
    private static final int PM_FUNCTION = 1 << 31 | 1 << 11 | 3 << 8;
    private static final int DESCRIPTOR = 0x1000;
    private static final int BUFFER = 0x2000;
    private static final int FRAME = 0x1_0000;
    private static final int ERROR = 0x01;
    private static final int READ = 0x02;
    private static final int SKIP = 0x04;
    private static final int SELECT = 0x08;
    private static final int WRITE = 0x10;

    @Override
    Bench.Builder setUp() {
        return withSettings();
    }

    private static Bench.Builder withSettings(String... settings) {
        return board().types(new FirmwareBoard()).set("board", "pc-firmware").device(new FwCfgType(), settings);
    }

    @Test
    void anItemIsReadByteByByteAndEndsInZeros() {
        bench.writePort(0x510, 2, 0);
        assertThat(in(0x511)).isEqualTo('Q');
        bench.rebuild();

        assertThat(List.of(in(0x511), in(0x511), in(0x511), in(0x511))).containsExactly(0x45, 0x4d, 0x55, 0);
        assertThat(item(0x05, 2).getShort()).as("CPUs").isEqualTo((short) 2);
        assertThat(item(0x3fff, 8).getLong()).isZero();
    }

    @Test
    void dmaSkipsAndPadsWithZerosAndRefusesWritesAndAddressesOutsideRam() {
        assertThat(bench.readPort(0x514, 4)).isEqualTo(0x554d_4551);
        bench.memory().write(BUFFER, 8, -1);

        assertThat(dma(SELECT | SKIP, 2, 0)).isZero();
        assertThat(dma(READ, 7, BUFFER)).isZero();
        assertThat(bench.memory().read(BUFFER, 8)).isEqualTo(0xff00_0000_0000_554dL);
        assertThat(dma(SKIP, -1, 0)).isZero();
        assertThat(dma(SELECT | WRITE, 1, BUFFER)).isEqualTo(ERROR);
        assertThat(dma(SELECT | READ, -1, BUFFER)).isEqualTo(ERROR);
        assertThat(bench.takeGuestErrors()).singleElement().asString().contains("no RAM");
    }

    @Test
    void theMemoryMapAndCmosTellOfRamOnBothSidesOfTheHole() {
        restartWith(setUp().set("memory", "5G"));
        ByteBuffer map = file("etc/e820");

        assertThat(map.remaining()).isEqualTo(40);
        assertThat(List.of(map.getLong(0), map.getLong(8), map.getLong(20), map.getLong(28)))
                .containsExactly(0L, 3L << 30, 4L << 30, 2L << 30);
        assertThat(List.of(cmos(0x15), cmos(0x30), cmos(0x34), cmos(0x5b)))
                .containsExactly(640, 0xffff, 0xbf00, 0x8000);
    }

    @Test
    void powerManagementAnswersOnlyWhereFirmwarePutsItUntilAReset() {
        assertThat(bench.readPort(0x4004, 2)).isEqualTo(0xffff);
        placePowerManagement(0x600);
        placePowerManagement(0xb000);
        bench.reload("acpi0");
        bench.rebuild();

        assertThat(bench.readPort(0xb004, 2)).as("SCI_EN").isEqualTo(1);
        assertThat(bench.readPort(0x604, 2)).isEqualTo(0xffff);
        bench.machine().reset();
        assertThat(bench.readPort(0xb004, 2)).isEqualTo(0xffff);
    }

    @ParameterizedTest
    @CsvSource({"0x600", "0xb000"})
    void theLoadersScriptLinksTablesThatNameTheFirmwaresPorts(int base) {
        int sizeAtFirst = file("etc/acpi/tables").remaining();
        placePowerManagement(base);
        ByteBuffer memory = ByteBuffer.allocate(1 << 16).order(ByteOrder.LITTLE_ENDIAN);
        int rsdp = load(memory).get("etc/acpi/rsdp");

        int xsdt = (int) memory.getLong(rsdp + 24);
        int fadt = (int) memory.getLong(xsdt + 36);
        assertThat(List.of(sum(memory, rsdp, 20), sum(memory, rsdp, 36))).containsOnly((byte) 0);
        assertThat(Stream.of(memory.getInt(rsdp + 16), xsdt, fadt, memory.getInt(xsdt + 44), memory.getInt(fadt + 40)))
                .allMatch(table -> sum(memory, table, memory.getInt(table + 4)) == 0)
                .map(table -> text(memory, table, 4))
                .containsExactly("RSDT", "XSDT", "FACP", "APIC", "DSDT");
        assertThat(memory.getInt(fadt + 76)).as("PM_TMR_BLK").isEqualTo(base + 8);
        assertThat(file("etc/acpi/tables").remaining()).isEqualTo(sizeAtFirst);
        assertThat(bench.memory().read(0xe_0000, 8)).as("post stands back").isZero();
    }

    @Test
    void drivesAreNamedInOpenFirmwaresTermsWithTheChosenOnesFirst() {
        Bench.Builder builder = withSettings("boot=cdrom1+disk10");
        controller(builder, "ide", 0x01_0180, "1.1", Map.of(0, "cdrom0", 3, "disk2"));
        controller(builder, "sata", 0x01_0601, "1f", Map.of(11, "cdrom1"));
        controller(builder, "nvm", 0x01_0802, "a", Map.of(0, "disk10"));
        controller(builder, "other", 0x01_0000, "b", Map.of(0, "disk0"));
        controller(builder, "floppy", 0, "", Map.of(1, "disk1"));
        restartWith(builder);
        ByteBuffer order = file("bootorder");

        assertThat(text(order, 0, order.remaining()).lines())
                .containsExactly(
                        "/pci@i0cf8/pci8086,2922@1f/drive@b/disk@0",
                        "/pci@i0cf8/nvme@a",
                        "/pci@i0cf8/scsi@b/disk@0,0",
                        "/pci@i0cf8/isa@1/fdc@03f0/floppy@1",
                        "/pci@i0cf8/ide@1,1/drive@1/disk@1",
                        "/pci@i0cf8/ide@1,1/drive@0/disk@0");
    }

    @Test
    void aDriveThatIsNotThereCannotBeChosen() {
        Bench.Builder builder = withSettings("boot=cdrom0");
        controller(builder, "other", 0x01_0000, "b", Map.of(0, "disk0"));

        assertThatThrownBy(builder::start)
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("cdrom0", "disk0");
    }

    @Test
    void theVgaBiosIsNamedAfterTheCardAndOutlivesItsFile(@TempDir Path folder) throws IOException {
        ByteBuffer rom = ByteBuffer.allocate(1024).order(ByteOrder.LITTLE_ENDIAN);
        rom.putInt(0, 0xcb02_aa55).putInt(0x18, 0x40).putInt(0x40, 0x5249_4350).putInt(0x44, 0x1111_1234);
        Path image = Files.write(folder.resolve("rom"), rom.array());
        restartWith(withSettings("vga-bios=" + image)
                .device(Fixtures.device(
                        "card", context -> context.pci(0x80ee, 0xbeef).classCode(0x03_0000))));
        Files.write(image, Arrays.copyOf(rom.array(), 1000));
        bench.rebuild();
        bench.machine().reset();

        ByteBuffer served = file("pci80ee,beef.rom");
        assertThat(served.getInt(0x44)).isEqualTo(0xbeef_80ee);
        assertThat(sum(served, 0, 1024)).isZero();
        assertThatThrownBy(withSettings("vga-bios=" + image)::start)
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("no whole PCI option ROM");
    }

    @Test
    void aFrameBufferInRamShowsUntilTheCardHasAModeOrAReset() {
        restartWith(withSettings("ramfb=on"));
        AtomicBoolean cardHasMode = new AtomicBoolean();
        Seat seat = new Seat(bench.machine().offers(), (Screen) Proxy.newProxyInstance(
                Screen.class.getClassLoader(),
                new Class<?>[] {Screen.class},
                (_, method, _) -> method.getName().equals("hasMode") ? cardHasMode.get() : List.of()));
        assertThat(seat.refresh()).isEmpty();

        assertThat(describeRamfb(FRAME, 8, 4, 40)).isZero();
        bench.memory().write(FRAME + 40 + 2 * 4, 4, 0x12_3456);
        bench.rebuild();
        assertThat(seat.refresh()).containsExactly(new Area(0, 0, 8, 4));
        assertThat(seat.picture().pixel(2, 1)).isEqualTo(0xff12_3456);
        assertThat(seat.refresh()).isEmpty();
        bench.memory().write(FRAME, 4, 1);
        bench.memory().write(FRAME + 3 * 40, 4, 1);
        cardHasMode.set(true);
        assertThat(seat.refresh()).isEmpty();
        cardHasMode.set(false);
        assertThat(seat.refresh()).containsExactly(new Area(0, 0, 8, 1), new Area(0, 3, 8, 1));
        bench.machine().reset();
        assertThat(seat.refresh()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"0x10000, 0, 4, 0", "0x10000, 8, 4097, 0", "0x10000, 8, 4, 31", "0x10000, 8, 4, -1", "-16, 8, 4, 0"})
    void anImpossibleFrameBufferIsTheGuestsMistake(long address, int width, int height, int stride) {
        restartWith(withSettings("ramfb=on"));
        describeRamfb(address, width, height, stride);
        assertThat(bench.takeGuestErrors()).singleElement().asString().contains("ramfb");
        assertThat(bench.machine().offers().of(FirmwareScreen.class).getFirst().refresh(new Picture()))
                .isEmpty();
        assertThat(dma(WRITE, 1, BUFFER)).as("beyond the file's end").isEqualTo(ERROR);
    }

    private int describeRamfb(long address, int width, int height, int stride) {
        ByteBuffer directory = item(0x19, 4096).order(ByteOrder.BIG_ENDIAN);
        int selector = directory.getShort(entryOf(directory, "etc/ramfb") + 4);
        ByteBuffer file =
                ByteBuffer.allocate(28).putLong(address).putInt(0x3432_5258).putInt(0);
        bench.memory()
                .write(BUFFER, file.putInt(width).putInt(height).putInt(stride).array(), 0, 28);
        return dma(selector << 16 | SELECT | WRITE, 28, BUFFER);
    }

    private static void controller(
            Bench.Builder builder, String name, int classCode, String pci, Map<Integer, String> drives) {
        builder.types(Fixtures.device(TypeInfo.of(name, "A controller"), context -> {
            if (!pci.isEmpty()) {
                context.pci(0x1234, 1).classCode(classCode);
            }
            BlockPort deaf = (BlockPort) Proxy.newProxyInstance(
                    BlockPort.class.getClassLoader(), new Class<?>[] {BlockPort.class}, (_, _, _) -> null);
            IntStream.range(0, 12).forEach(lun -> context.lun(lun, BlockConnector.LUN, deaf));
            return () -> State.NONE;
        }));
        ConfigNode device = ConfigNode.parse(pci.isEmpty() ? name : name + ",pci=" + pci);
        builder.device(device.with(drives.entrySet().stream()
                .map(drive -> ConfigNode.of(drive.getKey().toString()).with("alias", drive.getValue()))
                .toArray(ConfigNode[]::new)));
    }

    /** Carries out etc/table-loader, and returns where each file went. */
    private Map<String, Integer> load(ByteBuffer memory) {
        Map<String, Integer> places = new HashMap<>();
        ByteBuffer script = file("etc/table-loader");
        for (int at = 0; at < script.limit(); at += 128) {
            String name = text(script, at + 4, 56);
            int place = places.computeIfAbsent(name, _ -> 0x4000 * (places.size() + 1));
            switch (script.getInt(at)) {
                case 1 -> memory.put(place, file(name).array());
                case 2 -> {
                    int field = place + script.getInt(at + 116);
                    memory.putInt(field, memory.getInt(field) + places.get(text(script, at + 60, 56)));
                }
                default ->
                    memory.put(place + script.getInt(at + 60), (byte)
                            -sum(memory, place + script.getInt(at + 64), script.getInt(at + 68)));
            }
        }
        return places;
    }

    private ByteBuffer file(String name) {
        ByteBuffer directory = item(0x19, 4096).order(ByteOrder.BIG_ENDIAN);
        int entry = entryOf(directory, name);
        return item(directory.getShort(entry + 4), directory.getInt(entry));
    }

    private static int entryOf(ByteBuffer directory, String name) {
        return IntStream.range(0, directory.getInt(0))
                .map(index -> 4 + 64 * index)
                .filter(at -> text(directory, at + 8, 56).equals(name))
                .findFirst()
                .orElseThrow();
    }

    private ByteBuffer item(int selector, int size) {
        assertThat(dma(selector << 16 | SELECT | READ, size, BUFFER)).isZero();
        byte[] bytes = new byte[size];
        bench.memory().read(BUFFER, bytes, 0, size);
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private int dma(int control, int length, long address) {
        byte[] access = ByteBuffer.allocate(16)
                .putInt(control)
                .putInt(length)
                .putLong(address)
                .array();
        bench.memory().write(DESCRIPTOR, access, 0, access.length);
        bench.writePort(0x518, 4, Integer.reverseBytes(DESCRIPTOR));
        return Integer.reverseBytes((int) bench.memory().read(DESCRIPTOR, 4));
    }

    private void placePowerManagement(int base) {
        bench.writePort(0xcf8, 4, PM_FUNCTION | 0x40);
        bench.writePort(0xcfc, 4, base | 1);
        bench.writePort(0xcf8, 4, PM_FUNCTION | 0x80);
        out(0xcfc, 1);
    }

    private int cmos(int index) {
        out(0x70, index);
        int low = in(0x71);
        out(0x70, index + 1);
        return in(0x71) << 8 | low;
    }

    private static byte sum(ByteBuffer bytes, int start, int length) {
        return (byte) IntStream.range(start, start + length).map(bytes::get).sum();
    }

    private static String text(ByteBuffer bytes, int start, int length) {
        return StandardCharsets.US_ASCII
                .decode(bytes.slice(start, length))
                .toString()
                .replace("\0", "");
    }
}
