package org.backplane.devices.e1000;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.backplane.api.device.Registers;
import org.backplane.api.network.MacAddress;
import org.backplane.api.state.State;

/** The tags of IEEE 802.1Q, which the card inserts and strips while CTRL.VME is set. */
final class Vlans implements State {
    static final int TAG_SIZE = 4;

    private static final int TAG_OFFSET = 2 * MacAddress.SIZE;
    private static final int TYPE_AT_RESET = 0x8100;

    boolean enabled;
    private int type = TYPE_AT_RESET;

    void declare(Registers registers) {
        registers.readWrite(0x38, "VET", () -> type, value -> type = (int) value & 0xffff);
    }

    void reset() {
        enabled = false;
        type = TYPE_AT_RESET;
    }

    boolean isTagged(byte[] frame) {
        return frame.length >= TAG_OFFSET + TAG_SIZE + Short.BYTES
                && ByteBuffer.wrap(frame).getChar(TAG_OFFSET) == type;
    }

    static int tagOf(byte[] frame) {
        return ByteBuffer.wrap(frame).getChar(TAG_OFFSET + Short.BYTES);
    }

    byte[] withTag(byte[] frame, int tag) {
        byte[] tagged = new byte[frame.length + TAG_SIZE];
        ByteBuffer.wrap(tagged)
                .put(frame, 0, TAG_OFFSET)
                .putChar((char) type)
                .putChar((char) tag)
                .put(frame, TAG_OFFSET, frame.length - TAG_OFFSET);
        return tagged;
    }

    static byte[] withoutTag(byte[] frame) {
        byte[] bare = Arrays.copyOfRange(frame, TAG_SIZE, frame.length);
        System.arraycopy(frame, 0, bare, 0, TAG_OFFSET);
        return bare;
    }
}
