package org.backplane.api.guest;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.OptionalInt;
import org.backplane.api.config.ConfigNode;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Runs commands in one demo guest, over serial ports of its own. The console stays free for the shell and the kernel.
 *
 * {@snippet :
 * try (CommandChannel channel = guest.openCommandChannel()) {
 *     ConfigNode boot = directBoot.with("append", guest.commandLine() + " " + channel.kernelArguments());
 *     Machine machine = machines.create(root.with(console, boot).with(channel.devices().toArray(ConfigNode[]::new)));
 *     machine.powerOn();
 *     OptionalInt status = channel.run(List.of("uname", "-m"), System.in, System.out, System.err);
 *     machine.powerOff();
 * }
 * }
 */
@ProviderType
public interface CommandChannel extends AutoCloseable {
    /** The devices to add to the machine, after its console. */
    List<ConfigNode> devices();

    /** What to add to the kernel's command line. It also makes a panic reboot, so that nobody waits for a dead guest. */
    String kernelArguments();

    /**
     * Waits for the guest to boot, runs a command as root, and waits until it has ended and closed its output. Words
     * reach it as they are, with no shell in between. Its three streams are pipes, and carry any bytes. Commands run
     * one after another; an exception or an interrupt leaves the channel closed. Between two commands the machine may be
     * reverted.
     *
     * @param input read on another thread, until it ends or the command does; not closed
     * @param output flushed after each write, like {@code errors}; not closed
     * @return the status as a shell gives it, or nothing if the guest went off or rebooted first
     * @throws IOException if {@code output} or {@code errors} fails
     */
    OptionalInt run(List<String> command, InputStream input, OutputStream output, OutputStream errors)
            throws IOException, InterruptedException;

    @Override
    void close();
}
