package org.backplane.core.saved;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.List;
import org.backplane.api.machine.MachineException;
import org.backplane.api.state.StateTree;

/** Encodes one tree. It keeps to the reader's limits, so that nothing is stored that cannot be read back. */
final class CborWriter {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private int values;

    private CborWriter() {}

    static byte[] write(StateTree tree) {
        CborWriter writer = new CborWriter();
        writer.value(tree, 1);
        return writer.out.toByteArray();
    }

    private void value(Object value, int depth) {
        if (depth > StateCodec.MAX_DEPTH) {
            throw refuse("is nested more than " + StateCodec.MAX_DEPTH + " deep");
        }
        if (++values > StateCodec.MAX_VALUES) {
            throw refuse("has more than " + StateCodec.MAX_VALUES + " values");
        }
        switch (value) {
            case Boolean flag -> reserve(1).write(flag ? Cbor.TRUE : Cbor.FALSE);
            case Long number -> head(number < 0 ? Cbor.NEGATIVE : Cbor.UNSIGNED, number < 0 ? ~number : number);
            case String text -> text(text);
            case byte[] bytes -> string(Cbor.BYTES, bytes);
            case List<?> list -> {
                head(Cbor.ARRAY, list.size());
                for (Object element : list) {
                    value(element, depth + 1);
                }
            }
            case StateTree tree -> {
                head(Cbor.MAP, tree.fields().size());
                for (var field : tree.fields().entrySet()) {
                    text(field.getKey());
                    value(field.getValue(), depth + 1);
                }
            }
            default -> throw refuse("holds a " + value.getClass().getName());
        }
    }

    private void text(String text) {
        byte[] bytes = text.getBytes(UTF_8);
        if (!new String(bytes, UTF_8).equals(text)) {
            throw refuse("holds text that is not valid Unicode");
        }
        string(Cbor.TEXT, bytes);
    }

    private void string(int type, byte[] bytes) {
        head(type, bytes.length);
        reserve(bytes.length).writeBytes(bytes);
    }

    private void head(int type, long argument) {
        if (argument < Cbor.ONE_BYTE_FOLLOWS) {
            reserve(1).write(type << Cbor.TYPE_SHIFT | (int) argument);
            return;
        }
        int size = argument <= 0xff ? 1 : argument <= 0xffff ? 2 : argument <= 0xffff_ffffL ? 4 : 8;
        reserve(1 + size)
                .write(type << Cbor.TYPE_SHIFT | (Cbor.ONE_BYTE_FOLLOWS + Integer.numberOfTrailingZeros(size)));
        for (int shift = (size - 1) * Byte.SIZE; shift >= 0; shift -= Byte.SIZE) {
            out.write((int) (argument >>> shift));
        }
    }

    private ByteArrayOutputStream reserve(int size) {
        if (size > StateCodec.MAX_BYTES - out.size()) {
            throw refuse("takes more than " + StateCodec.MAX_BYTES + " bytes");
        }
        return out;
    }

    private static MachineException refuse(String why) {
        return new MachineException("the state cannot be stored: it " + why);
    }
}
