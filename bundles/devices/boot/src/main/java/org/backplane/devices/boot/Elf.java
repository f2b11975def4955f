package org.backplane.devices.boot;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** The program headers of an x86 ELF file, of either width. */
record Elf(ImageFile file, boolean wide, long entry, List<ProgramHeader> headers) {
    private static final int MAGIC = 0x464c_457f;
    private static final int EI_CLASS = 4;
    private static final int ELFCLASS64 = 2;
    private static final int E_MACHINE = 18;
    private static final int E_ENTRY = 24;
    private static final int EM_386 = 3;
    private static final int EM_X86_64 = 62;
    private static final int PT_LOAD = 1;
    private static final int PT_NOTE = 4;
    private static final int MAX_HEADERS = 256;
    private static final int MAX_NOTES_SIZE = 1 << 20;

    record ProgramHeader(
            int type, long offset, long virtualAddress, long physicalAddress, long fileSize, long memorySize) {}

    static boolean isOne(ImageFile file) {
        return file.hasMagic(0, MAGIC);
    }

    static Elf read(ImageFile file) {
        ByteBuffer header = file.read(0, 64);
        boolean wide = header.get(EI_CLASS) == ELFCLASS64;
        int machine = header.getChar(E_MACHINE);
        if (machine != EM_386 && machine != EM_X86_64) {
            throw file.refuse("is an ELF file for another processor than x86");
        }
        long entry = word(header.position(E_ENTRY), wide);
        long tableOffset = word(header, wide);
        int entrySize = header.getChar(wide ? 54 : 42);
        int count = header.getChar(wide ? 56 : 44);
        if (count > MAX_HEADERS) {
            throw file.refuse("is damaged: it claims " + count + " program headers");
        }
        List<ProgramHeader> headers = new ArrayList<>();
        for (long i = 0; i < count; i++) {
            ByteBuffer fields = file.read(tableOffset + i * entrySize, wide ? 56 : 32);
            int type = (int) word(fields, wide); // In ELF64, the upper half holds the flags.
            headers.add(new ProgramHeader(
                    type,
                    word(fields, wide),
                    word(fields, wide),
                    word(fields, wide),
                    word(fields, wide),
                    word(fields, wide)));
        }
        return new Elf(file, wide, entry, headers);
    }

    /** The loadable segments, at their physical addresses. */
    List<Extent> extents() {
        List<Extent> extents = headers.stream()
                .filter(header -> header.type == PT_LOAD && header.memorySize != 0)
                .map(header -> file.extent(
                        header.fileSize == 0 ? 0 : header.offset,
                        header.fileSize,
                        header.physicalAddress,
                        header.memorySize))
                .toList();
        if (extents.isEmpty()) {
            throw file.refuse("is an ELF file with nothing to load");
        }
        return extents;
    }

    /** The entry point as a physical address. A kernel that is linked high may give it either way. */
    long physicalEntry() {
        for (ProgramHeader header : headers) {
            if (header.type == PT_LOAD && Long.compareUnsigned(entry - header.virtualAddress, header.memorySize) < 0) {
                return entry - header.virtualAddress + header.physicalAddress;
            }
        }
        return entry;
    }

    /** The first 32 bits of a note whose name has three letters, given as a little-endian word. */
    OptionalLong note(int name, int type) {
        for (ProgramHeader header : headers) {
            if (header.type != PT_NOTE) {
                continue;
            }
            ByteBuffer notes = file.read(header.offset, Math.clamp(header.fileSize, 0, MAX_NOTES_SIZE));
            for (long next = 0; next + 20 <= notes.limit(); ) {
                int at = (int) next;
                if (notes.getInt(at) == Integer.BYTES
                        && notes.getInt(at + 8) == type
                        && notes.getInt(at + 12) == name) {
                    return OptionalLong.of(Integer.toUnsignedLong(notes.getInt(at + 16)));
                }
                next += 12 + padded(notes.getInt(at)) + padded(notes.getInt(at + 4));
            }
        }
        return OptionalLong.empty();
    }

    private static long padded(int size) {
        return (Integer.toUnsignedLong(size) + 3) & ~3L;
    }

    private static long word(ByteBuffer from, boolean wide) {
        return wide ? from.getLong() : Integer.toUnsignedLong(from.getInt());
    }
}
