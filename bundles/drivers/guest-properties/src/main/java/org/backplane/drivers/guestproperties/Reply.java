package org.backplane.drivers.guestproperties;

import java.nio.charset.StandardCharsets;
import java.util.List;
import org.backplane.api.hgcm.HgcmBuffer;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;

/** Strings that go to the guest: in a buffer, each ending in a zero, with their size in the call's last parameter. */
final class Reply {
    private Reply() {}

    /** Refuses now what {@link #write} would refuse later for the parameters' types. */
    static void check(HgcmCall call, int index) throws HgcmException {
        call.buffer(index);
        call.number(call.parameterCount() - 1);
    }

    /** The guest learns the size even if its buffer is too small. */
    static void write(HgcmCall call, int index, List<String> strings) throws HgcmException {
        byte[] bytes = (String.join("\0", strings) + "\0").getBytes(StandardCharsets.UTF_8);
        HgcmBuffer buffer = call.buffer(index);
        call.setNumber(call.parameterCount() - 1, bytes.length);
        if (bytes.length > buffer.size()) {
            throw new HgcmException(HgcmStatus.BUFFER_OVERFLOW);
        }
        buffer.write(0, bytes);
    }
}
