package org.backplane.devices.pc.tables;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.backplane.devices.pc.aml.Bytes;

/**
 * Tables that point to each other but have no addresses yet, with the script that places and links them. Firmware reads
 * the script as the fw_cfg file {@code etc/table-loader}, and {@link #install} carries it out where there is none.
 */
public final class TableLoader {
    private static final int COMMAND_SIZE = 128;
    private static final int NAME_SIZE = 56;
    private static final int ALLOCATE = 1;
    private static final int ADD_POINTER = 2;
    private static final int ADD_CHECKSUM = 3;

    /** Where firmware is to put a file. */
    enum Zone {
        HIGH(1),
        F_SEGMENT(2);

        private final int code;

        Zone(int code) {
            this.code = code;
        }
    }

    /** A run of tables that stay together. */
    record File(String name, Zone zone, int alignment, Bytes contents) {}

    /** A field that holds an offset in {@code target}, to which the target's address is yet to be added. */
    private record Pointer(File file, int offset, int size, File target) {}

    /** A byte, zero until then, that is to make the sum of a range zero. */
    private record Checksum(File file, int offset, int start, int length) {}

    private final List<File> files = new ArrayList<>();
    private final List<Pointer> pointers = new ArrayList<>();
    private final List<Checksum> checksums = new ArrayList<>();

    File allocate(String name, Zone zone, int alignment) {
        files.add(new File(name, zone, alignment, new Bytes()));
        return files.getLast();
    }

    void addPointer(File file, int offset, int size, File target) {
        pointers.add(new Pointer(file, offset, size, target));
    }

    /** Checksums are worked out in the order in which they were added, after all pointers. */
    void addChecksum(File file, int offset, int start, int length) {
        checksums.add(new Checksum(file, offset, start, length));
    }

    /** The files that the script names. */
    public Map<String, Bytes> files() {
        return files.stream().collect(Collectors.toMap(File::name, File::contents));
    }

    public Bytes script() {
        Bytes script = new Bytes();
        for (File file : files) {
            script.add(command(ALLOCATE, file, new Bytes().u32(file.alignment).u8(file.zone.code)));
        }
        for (Pointer pointer : pointers) {
            script.add(command(
                    ADD_POINTER,
                    pointer.file,
                    nameOf(pointer.target).u32(pointer.offset).u8(pointer.size)));
        }
        for (Checksum sum : checksums) {
            script.add(command(
                    ADD_CHECKSUM,
                    sum.file,
                    new Bytes().u32(sum.offset).u32(sum.start).u32(sum.length)));
        }
        return script;
    }

    /** Puts all files into one area, in the order of their allocation. */
    public void install(TableArea area) {
        Map<File, Integer> addresses = new HashMap<>();
        files.forEach(file -> addresses.put(file, area.reserve(file.contents.size())));
        addresses.forEach((file, address) -> area.fill(address, linked(file, addresses)));
    }

    private Bytes linked(File file, Map<File, Integer> addresses) {
        ByteBuffer bytes = ByteBuffer.wrap(file.contents.toArray()).order(ByteOrder.LITTLE_ENDIAN);
        for (Pointer pointer : pointers) {
            if (pointer.file.equals(file)) {
                // An area lies below 4 GiB, so the upper half of a wide pointer stays zero.
                int target = Objects.requireNonNull(addresses.get(pointer.target));
                bytes.putInt(pointer.offset, bytes.getInt(pointer.offset) + target);
            }
        }
        for (Checksum checksum : checksums) {
            if (checksum.file.equals(file)) {
                int sum = IntStream.range(0, checksum.length)
                        .map(index -> bytes.get(checksum.start + index))
                        .sum();
                bytes.put(checksum.offset, (byte) -sum);
            }
        }
        return new Bytes().add(bytes.array());
    }

    private static Bytes command(int code, File file, Bytes arguments) {
        return new Bytes().u32(code).add(nameOf(file), arguments).paddedTo(COMMAND_SIZE);
    }

    private static Bytes nameOf(File file) {
        return new Bytes().ascii(file.name).paddedTo(NAME_SIZE);
    }
}
