package org.backplane.core.saved;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.CharsetDecoder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.backplane.api.config.BadInputException;
import org.backplane.api.state.StateTree;

/** Decodes one tree. Every length is checked against the bytes that are left, and every count against the budget. */
final class CborReader {
    private final ByteBuffer in;
    private final CharsetDecoder utf8 = UTF_8.newDecoder();
    private long valuesLeft = StateCodec.MAX_VALUES - 1;

    private CborReader(byte[] bytes) {
        in = ByteBuffer.wrap(bytes);
    }

    static StateTree read(byte[] bytes) {
        CborReader reader = new CborReader(bytes);
        if (bytes.length > StateCodec.MAX_BYTES) {
            throw reader.refuse("it takes more than " + StateCodec.MAX_BYTES + " bytes");
        }
        if (!(reader.value(1) instanceof StateTree tree)) {
            throw reader.refuse("it is not a group of fields");
        }
        if (reader.in.hasRemaining()) {
            throw reader.refuse("more follows its end");
        }
        return tree;
    }

    private Object value(int depth) {
        if (depth > StateCodec.MAX_DEPTH) {
            throw refuse("it is nested more than " + StateCodec.MAX_DEPTH + " deep");
        }
        int first = nextByte();
        if (first == Cbor.FALSE || first == Cbor.TRUE) {
            return first == Cbor.TRUE;
        }
        return switch (first >>> Cbor.TYPE_SHIFT) {
            case Cbor.UNSIGNED -> argument(first);
            case Cbor.NEGATIVE -> ~argument(first);
            case Cbor.BYTES -> bytes(length(first));
            case Cbor.TEXT -> text(length(first));
            case Cbor.ARRAY -> list(count(first), depth);
            case Cbor.MAP -> tree(count(first), depth);
            default -> throw unknown(first);
        };
    }

    private List<Object> list(int count, int depth) {
        List<Object> list = new ArrayList<>(count);
        for (int i = 0; i < count; i++) {
            list.add(value(depth + 1));
        }
        return Collections.unmodifiableList(list);
    }

    private StateTree tree(int count, int depth) {
        Map<String, Object> fields = new TreeMap<>();
        for (int i = 0; i < count; i++) {
            int first = nextByte();
            if (first >>> Cbor.TYPE_SHIFT != Cbor.TEXT) {
                throw refuse("a field's name is not text");
            }
            if (fields.put(text(length(first)), value(depth + 1)) != null) {
                throw refuse("a field is given twice");
            }
        }
        return new StateTree(fields);
    }

    private byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        in.get(bytes);
        return bytes;
    }

    private String text(int length) {
        try {
            return utf8.decode(ByteBuffer.wrap(bytes(length))).toString();
        } catch (CharacterCodingException e) {
            throw refuse("a text is not UTF-8");
        }
    }

    /** Elements are paid for before the first is read, so that nested lists cannot each claim the whole budget. */
    private int count(int first) {
        int count = length(first);
        valuesLeft -= count;
        if (valuesLeft < 0) {
            throw refuse("it has more than " + StateCodec.MAX_VALUES + " values");
        }
        return count;
    }

    private int length(int first) {
        long length = argument(first);
        if (length > in.remaining()) {
            throw refuse("it ends too soon");
        }
        return (int) length;
    }

    private long argument(int first) {
        int low = first & ((1 << Cbor.TYPE_SHIFT) - 1);
        if (low < Cbor.ONE_BYTE_FOLLOWS) {
            return low;
        }
        if (low > Cbor.EIGHT_BYTES_FOLLOW) {
            throw unknown(first);
        }
        long argument = 0;
        for (int left = 1 << (low - Cbor.ONE_BYTE_FOLLOWS); left > 0; left--) {
            argument = argument << Byte.SIZE | nextByte();
        }
        if (argument < 0) {
            throw refuse("a number needs more than 64 bits");
        }
        return argument;
    }

    private int nextByte() {
        if (!in.hasRemaining()) {
            throw refuse("it ends too soon");
        }
        return Byte.toUnsignedInt(in.get());
    }

    private BadInputException unknown(int first) {
        return refuse("0x%02x starts no known kind of value".formatted(first));
    }

    private BadInputException refuse(String why) {
        return new BadInputException("the stored state is malformed at byte " + in.position() + ": " + why);
    }
}
