package org.backplane.engine.soft.x87;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.engine.soft.simd.Mxcsr;

/** The 512 bytes of FXSAVE64. XMM register n is {@code xmm[2 * n]} (low half) and {@code xmm[2 * n + 1]}. */
public final class FxsaveImage {
    private FxsaveImage() {}

    public static void save(X87 x87, Mxcsr mxcsr, long[] xmm, byte[] image) {
        ByteBuffer out = ByteBuffer.wrap(image).order(ByteOrder.LITTLE_ENDIAN);
        out.putShort(0, (short) x87.control);
        out.putShort(2, (short) (x87.status | x87.top << 11));
        out.put(4, (byte) x87.occupied);
        out.putInt(24, mxcsr.get());
        out.putInt(28, Mxcsr.WRITABLE);
        for (int i = 0; i < 8; i++) {
            out.putLong(32 + 16 * i, x87.significands[(x87.top + i) & 7]);
            out.putLong(40 + 16 * i, x87.exponents[(x87.top + i) & 7]);
        }
        out.position(160).asLongBuffer().put(xmm, 0, 32);
    }

    public static void restore(X87 x87, Mxcsr mxcsr, long[] xmm, byte[] image) {
        ByteBuffer in = ByteBuffer.wrap(image).order(ByteOrder.LITTLE_ENDIAN);
        x87.control = in.getChar(0);
        x87.status = in.getChar(2) & ~0x3800;
        x87.top = (in.getChar(2) >> 11) & 7;
        x87.occupied = in.get(4) & 0xff;
        mxcsr.set(in.getInt(24));
        for (int i = 0; i < 8; i++) {
            x87.significands[(x87.top + i) & 7] = in.getLong(32 + 16 * i);
            x87.exponents[(x87.top + i) & 7] = in.getChar(40 + 16 * i);
        }
        in.position(160).asLongBuffer().get(xmm, 0, 32);
    }
}
