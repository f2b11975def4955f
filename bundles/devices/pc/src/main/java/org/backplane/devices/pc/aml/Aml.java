package org.backplane.devices.pc.aml;

import java.util.List;
import java.util.regex.Pattern;

/** Terms of ACPI Machine Language, named after the ASL that compiles to them (ACPI 6.4, chapter 20). */
public final class Aml {
    private static final Pattern SEGMENT = Pattern.compile("[A-Z_][A-Z0-9_]{0,3}");
    private static final Pattern EISA_ID = Pattern.compile("[A-Z]{3}[0-9A-F]{4}");
    private static final int EXT_OP_PREFIX = 0x5b;
    private static final int NO_TARGET = 0x00;

    private Aml() {}

    public static Bytes integer(long value) {
        Bytes term = new Bytes();
        if (value == 0 || value == 1) {
            return term.u8((int) value);
        } else if (value >>> 8 == 0) {
            return term.u8(0x0a, (int) value);
        } else if (value >>> 16 == 0) {
            return term.u8(0x0b).u16((int) value);
        }
        return value >>> 32 == 0 ? term.u8(0x0c).u32(value) : term.u8(0x0e).u64(value);
    }

    public static Bytes string(String text) {
        return op(0x0d).ascii(text).u8(0);
    }

    /** A hardware id: compressed if it has the form of an EISA id, and else a string. */
    public static Bytes hardwareId(String id) {
        if (!EISA_ID.matcher(id).matches()) {
            return string(id);
        }
        int vendor = (id.charAt(0) - '@') << 10 | (id.charAt(1) - '@') << 5 | (id.charAt(2) - '@');
        return op(0x0c).u32(Integer.reverseBytes(vendor << 16 | Integer.parseInt(id.substring(3), 16)));
    }

    /** A name such as {@code _ADR} or {@code \_SB.PCI0}. */
    public static Bytes path(String path) {
        boolean absolute = path.startsWith("\\");
        Bytes term = absolute ? op('\\') : new Bytes();
        String[] segments = path.substring(absolute ? 1 : 0).split("\\.", -1);
        if (segments.length == 2) {
            term.u8(0x2e);
        } else if (segments.length > 2) {
            term.u8(0x2f, segments.length);
        }
        for (String segment : segments) {
            if (!SEGMENT.matcher(segment).matches()) {
                throw new IllegalArgumentException("'" + path + "' is no ACPI name");
            }
            term.ascii(segment + "_".repeat(4 - segment.length()));
        }
        return term;
    }

    public static Bytes local(int index) {
        return op(0x60 + index);
    }

    public static Bytes argument(int index) {
        return op(0x68 + index);
    }

    public static Bytes buffer(Bytes contents) {
        return op(0x11).add(sized(integer(contents.size()).add(contents)));
    }

    public static Bytes packageOf(Bytes... elements) {
        return op(0x12).add(sized(new Bytes().u8(elements.length).add(elements)));
    }

    /** Several terms in a row. */
    public static Bytes all(List<Bytes> terms) {
        return new Bytes().add(terms.toArray(Bytes[]::new));
    }

    public static Bytes name(String name, Bytes value) {
        return op(0x08).add(path(name), value);
    }

    public static Bytes scope(String name, Bytes... body) {
        return op(0x10).add(sized(path(name).add(body)));
    }

    public static Bytes device(String name, Bytes... body) {
        return op(EXT_OP_PREFIX, 0x82).add(sized(path(name).add(body)));
    }

    /** A serialized method, which spares the interpreter a pass to find out whether it has to be one. */
    public static Bytes method(String name, int arguments, Bytes... body) {
        return op(0x14).add(sized(path(name).u8(arguments | 0x08).add(body)));
    }

    /** An operation region of I/O ports, and a field for each doubleword in it. */
    public static Bytes portRegion(String name, int firstPort, String... doublewords) {
        int systemIo = 1;
        int doublewordAccess = 3;
        Bytes fields = path(name).u8(doublewordAccess);
        for (String field : doublewords) {
            fields.add(path(field)).u8(Integer.SIZE);
        }
        return op(EXT_OP_PREFIX, 0x80)
                .add(path(name))
                .u8(systemIo)
                .add(integer(firstPort), integer((long) Integer.BYTES * doublewords.length))
                .add(op(EXT_OP_PREFIX, 0x81), sized(fields));
    }

    public static Bytes store(Bytes value, Bytes target) {
        return op(0x70).add(value, target);
    }

    public static Bytes and(Bytes left, Bytes right) {
        return op(0x7b).add(left, right).u8(NO_TARGET);
    }

    public static Bytes shiftRight(Bytes value, Bytes count) {
        return op(0x7a).add(value, count).u8(NO_TARGET);
    }

    public static Bytes less(Bytes left, Bytes right) {
        return op(0x95).add(left, right);
    }

    public static Bytes ifElse(Bytes condition, Bytes then, Bytes otherwise) {
        return op(0xa0).add(sized(new Bytes().add(condition, then)), op(0xa1), sized(otherwise));
    }

    public static Bytes whileTrue(Bytes condition, Bytes... body) {
        return op(0xa2).add(sized(new Bytes().add(condition).add(body)));
    }

    public static Bytes returning(Bytes value) {
        return op(0xa4).add(value);
    }

    public static Bytes notifyOf(String device, Bytes value) {
        return op(0x86).add(path(device), value);
    }

    private static Bytes op(int... opcode) {
        return new Bytes().u8(opcode);
    }

    /** Puts a PkgLength in front. It counts itself, and has six bits alone or else four and up to three more bytes. */
    private static Bytes sized(Bytes contents) {
        if (contents.size() + 1 < 1 << 6) {
            return new Bytes().u8(contents.size() + 1).add(contents);
        }
        int more = 1;
        while (contents.size() + 1 + more >= 1 << (4 + Byte.SIZE * more)) {
            more++;
        }
        int length = contents.size() + 1 + more;
        Bytes term = new Bytes().u8(more << 6 | (length & 0xf));
        for (int i = 0; i < more; i++) {
            term.u8(length >> (4 + Byte.SIZE * i));
        }
        return term.add(contents);
    }
}
