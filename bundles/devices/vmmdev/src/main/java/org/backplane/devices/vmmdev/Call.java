package org.backplane.devices.vmmdev;

import java.util.function.ObjIntConsumer;
import org.backplane.api.hgcm.HgcmBuffer;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;

/** A call's parameters, checked once when it is made. */
final class Call implements HgcmCall {
    static final int CLIENT = 8;
    static final int FIXED_SIZE = 20;

    private static final int FUNCTION = 12;
    private static final int PARAMETER_COUNT = 16;
    private static final int MAX_PARAMETERS = 32;

    private static final int TYPE_32BIT = 1;
    private static final int TYPE_64BIT = 2;
    private static final int TYPE_FIRST_LINEAR_ADDRESS = 4;
    private static final int TYPE_LAST_LINEAR_ADDRESS = 9;
    private static final int TYPE_PAGELIST = 10;

    private record Scalar(int offset, int width, long value) {}

    private final Request request;
    private final Hgcm.OpenCall entry;
    private final ObjIntConsumer<Call> onAnswer;
    private final int function;

    /** Each a {@link Scalar} or a {@link PageList}. */
    private final Object[] parameters;

    private volatile boolean open = true;

    Call(Request request, Hgcm.OpenCall entry, ObjIntConsumer<Call> onAnswer) throws HgcmException {
        this.request = request;
        this.entry = entry;
        this.onAnswer = onAnswer;
        function = request.getInt(FUNCTION);
        long count = request.get(PARAMETER_COUNT, Integer.BYTES);
        int stride = entry.wide() ? 16 : 12;
        if (count > MAX_PARAMETERS || FIXED_SIZE + count * stride > request.bodySize()) {
            throw new HgcmException(HgcmStatus.INVALID_PARAMETER);
        }
        parameters = new Object[(int) count];
        for (int index = 0; index < count; index++) {
            parameters[index] = parameterAt(FIXED_SIZE + index * stride);
        }
    }

    @Override
    public int client() {
        return entry.client();
    }

    @Override
    public int function() {
        return function;
    }

    @Override
    public int parameterCount() {
        return parameters.length;
    }

    @Override
    public long number(int index) throws HgcmException {
        return parameter(index, Scalar.class).value;
    }

    @Override
    public void setNumber(int index, long value) throws HgcmException {
        Scalar old = parameter(index, Scalar.class);
        parameters[index] = new Scalar(old.offset, old.width, old.width == Long.BYTES ? value : value & 0xffff_ffffL);
    }

    @Override
    public HgcmBuffer buffer(int index) throws HgcmException {
        return parameter(index, PageList.class);
    }

    @Override
    public void complete(int status) {
        if (open) {
            for (Object parameter : parameters) {
                if (parameter instanceof Scalar(int offset, int width, long value)) {
                    request.set(offset, width, value);
                }
            }
            onAnswer.accept(this, status);
        }
    }

    @Override
    public boolean isOpen() {
        return open;
    }

    Request request() {
        return request;
    }

    Hgcm.OpenCall entry() {
        return entry;
    }

    /** From now on the guest may use the memory for something else. */
    void close() {
        open = false;
    }

    private Object parameterAt(int offset) throws HgcmException {
        int type = request.getInt(offset);
        int value = offset + Integer.BYTES;
        if (type == TYPE_32BIT || type == TYPE_64BIT) {
            int width = type == TYPE_32BIT ? Integer.BYTES : Long.BYTES;
            return new Scalar(value, width, request.get(value, width));
        }
        long size = request.get(value, Integer.BYTES);
        if (type == TYPE_PAGELIST && size > 0) {
            return PageList.in(request, request.get(value + Integer.BYTES, Integer.BYTES), size, this::isOpen);
        }
        // The card tells drivers to send page lists, and they keep a linear address only where there are no bytes.
        if (size == 0
                && (type == TYPE_PAGELIST || (type >= TYPE_FIRST_LINEAR_ADDRESS && type <= TYPE_LAST_LINEAR_ADDRESS))) {
            return PageList.empty(request);
        }
        throw new HgcmException(HgcmStatus.WRONG_PARAMETER_TYPE);
    }

    private <T> T parameter(int index, Class<T> kind) throws HgcmException {
        if (index < 0 || index >= parameters.length) {
            throw new HgcmException(HgcmStatus.WRONG_PARAMETER_COUNT);
        }
        if (!kind.isInstance(parameters[index])) {
            throw new HgcmException(HgcmStatus.WRONG_PARAMETER_TYPE);
        }
        return kind.cast(parameters[index]);
    }
}
