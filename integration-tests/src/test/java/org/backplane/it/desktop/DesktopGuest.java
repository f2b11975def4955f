package org.backplane.it.desktop;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.FileDrop;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;

/** A guest that runs X and spice-vdagent, with xclip for the program that copies and pastes. */
record DesktopGuest(Backplane backplane, Guest guest) implements AutoCloseable {
    static final Duration PATIENCE = Duration.ofMinutes(3);
    static final String TEXT = "UTF8_STRING";
    static final String PNG = "image/png";

    static final String START_AGENT =
            "spice-vdagent --file-xfer-save-dir /tmp/dropped --file-xfer-open-dir 0 >>/tmp/log 2>&1";

    /** The demo guest has no logind and no uinput, so the daemon is told to do without them. */
    private static final String START_DESKTOP = """
            mkdir -p /run/spice-vdagentd /tmp/dropped; mkfifo /run/x-is-ready
            Xvfb :0 -screen 0 640x480x24 -extension GLX -noreset -displayfd 5 5>/run/x-is-ready >>/tmp/log 2>&1 &
            spice-vdagentd --disable-session-integration --fake-uinput --uinput-device /dev/null >>/tmp/log 2>&1
            read -r _ </run/x-is-ready
            until [ -e /dev/virtio-ports/com.redhat.spice.0 ]; do sleep 0.2; done
            """;

    /** Only the port is asked for, so both modes are at their defaults. */
    static DesktopGuest boot(Backplane backplane) throws IOException, InterruptedException {
        DesktopGuest desktop = new DesktopGuest(
                backplane,
                backplane.boot(
                        "--with", "spice-vdagent,xvfb,xclip",
                        "--clipboard", "disabled"));
        desktop.run(START_DESKTOP + START_AGENT);
        desktop.awaitAgent("answers");
        return desktop;
    }

    DesktopGuest fork(String name) throws IOException {
        return new DesktopGuest(backplane, guest.fork(name));
    }

    String run(String script) throws IOException, InterruptedException {
        return guest.run("set -e; export DISPLAY=:0 NO_AT_BRIDGE=1; cd /tmp\n" + script)
                .text();
    }

    /** Runs a command of the scope {@code guest} on this machine. */
    Result shell(String command, String arguments) throws IOException {
        return backplane.shell(
                "guest:%s %s %s".formatted(command, guest.machine().name(), arguments));
    }

    Clipboard clipboard() {
        return guest.machine().offers().of(Clipboard.class).getFirst();
    }

    FileDrop.Transfer transfer(String name, long size) {
        return guest.machine().offers().of(FileDrop.class).getFirst().prepare(name, size);
    }

    void awaitAgent(String status) {
        await().atMost(PATIENCE)
                .until(
                        () -> guest.machine().inspect("virtio-serial0").info().get("1/spice-agent/agent"),
                        status::equals);
    }

    /** Copies what a command prints, and waits until the host has heard of it. */
    void copy(String target, String command) throws IOException, InterruptedException {
        long before = clipboard().stamp();
        copyUnheard(target, command);
        await().atMost(PATIENCE).until(clipboard()::stamp, stamp -> stamp != 0 && stamp != before);
    }

    void copyUnheard(String target, String command) throws IOException, InterruptedException {
        run("%s | xclip -selection clipboard -target %s >>/tmp/log 2>&1".formatted(command, target));
    }

    /** Pastes into /tmp/pasted, and returns its digest. */
    String paste(String target) throws IOException, InterruptedException {
        return run("xclip -selection clipboard -target %s -out >pasted; md5sum <pasted".formatted(target));
    }

    /** The text that a program gets, or xclip's complaint. */
    String pasteText() throws IOException, InterruptedException {
        return run("xclip -selection clipboard -out 2>&1 || true");
    }

    /** As md5sum prints it. */
    static String digest(byte[] data) throws NoSuchAlgorithmException {
        return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(data)) + "  -";
    }

    @Override
    public void close() {
        guest.close();
    }
}
