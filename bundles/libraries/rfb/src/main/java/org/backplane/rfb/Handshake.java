package org.backplane.rfb;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The messages before ServerInit: the version, security, and ClientInit. */
final class Handshake {
    private static final String NEWEST = "RFB 003.008\n";
    private static final Pattern VERSION = Pattern.compile("RFB 003\\.(\\d{3})\n");
    private static final int NONE = 1;
    private static final int VNC_AUTHENTICATION = 2;
    private static final int OK = 0;
    private static final int FAILED = 1;

    private final DataInputStream in;
    private final OutputStream viewer;
    private final Bytes out = new Bytes();

    Handshake(DataInputStream in, OutputStream viewer) {
        this.in = in;
        this.viewer = viewer;
    }

    /** @throws ProtocolException if the viewer is not let in */
    void perform(Authentication authentication) throws IOException, InterruptedException {
        int minor = agreeOnVersion();
        agreeOnSecurity(minor, authentication instanceof Password ? VNC_AUTHENTICATION : NONE);
        if (authentication instanceof Password password) {
            byte[] challenge = password.newChallenge();
            out.add(challenge).moveTo(viewer);
            if (!password.accepts(challenge, read(Password.CHALLENGE_BYTES))) {
                throw refuse(minor, "wrong password");
            }
        }
        if (authentication instanceof Password || minor == 8) {
            out.u32(OK).moveTo(viewer);
        }
        // The wish to be the only viewer, which is not granted.
        in.readUnsignedByte();
    }

    private int agreeOnVersion() throws IOException {
        out.add(NEWEST.getBytes(US_ASCII)).moveTo(viewer);
        Matcher version = VERSION.matcher(new String(read(NEWEST.length()), US_ASCII));
        if (!version.matches()) {
            throw new ProtocolException("it does not speak version 3 of RFB");
        }
        int minor = Integer.parseInt(version.group(1));
        return minor == 7 || minor == 8 ? minor : 3;
    }

    private void agreeOnSecurity(int minor, int type) throws IOException {
        if (minor == 3) {
            out.u32(type).moveTo(viewer);
            return;
        }
        out.u8(1).u8(type).moveTo(viewer);
        if (in.readUnsignedByte() != type) {
            throw refuse(minor, "that kind of security was not offered");
        }
    }

    private ProtocolException refuse(int minor, String reason) throws IOException {
        out.u32(FAILED);
        if (minor == 8) {
            out.text(reason);
        }
        out.moveTo(viewer);
        return new ProtocolException(reason);
    }

    private byte[] read(int length) throws IOException {
        byte[] bytes = new byte[length];
        in.readFully(bytes);
        return bytes;
    }
}
