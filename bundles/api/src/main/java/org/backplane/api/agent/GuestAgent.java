package org.backplane.api.agent;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Runs programs and moves files in one machine's guest, with the rights of its agent.
 *
 * {@snippet :
 * GuestAgent agent = GuestAgent.of(machine);
 * agent.copyTo(Path.of("project"), "/tmp", Progress.NONE);
 * int status = agent.run(Program.of("make", "-C", "/tmp/project"), InputStream.nullInputStream(), System.out, System.err);
 * }
 *
 * Any threads may call at once. Each call returns when it is done, and throws {@link GuestAgentException} if the agent is
 * missing, does not answer or refuses. So does a call that is under way at a reboot, a revert or a replacement of
 * the driver; later ones work again. Times are on the machine's clock, which stops while it is paused.
 */
@ProviderType
public interface GuestAgent {
    /** The agent at the end of a machine's chain {@code agent}. Nothing is looked for until it is used. */
    static GuestAgent of(Machine machine) {
        return new CurrentAgent(machine, Duration.ofSeconds(30));
    }

    /** The same agent, with another limit than 30 seconds on the wait for it to start, and for each of its answers. */
    GuestAgent withPatience(Duration patience);

    /** Waits until the agent answers. */
    void ping() throws IOException, InterruptedException;

    /**
     * Runs a program until it has ended and closed its output. A time-out or an interrupt kills it, with its descendants.
     * Each stream carries up to 16 MiB, and none is closed.
     *
     * @param input read to its end before the program starts
     * @return the status as a shell gives it
     * @throws GuestAgentException also if it cannot be started, runs out of time or writes too much. What there is of its
     *     output has been written by then.
     */
    int run(Program program, InputStream input, OutputStream output, OutputStream errors)
            throws IOException, InterruptedException;

    /**
     * Copies a file or a tree to the guest, with modes, times and symbolic links. If {@code target} is a folder, the copy
     * goes into it; otherwise the copy gets that name.
     */
    void copyTo(Path source, String target, Progress progress) throws IOException, InterruptedException;

    /** Like {@link #copyTo}, the other way. Whatever the guest sends, nothing is written outside the copy. */
    void copyFrom(String source, Path target, Progress progress) throws IOException, InterruptedException;

    /** What is in a folder, by name; or the one entry of anything else. */
    List<GuestFile> list(String path) throws IOException, InterruptedException;

    /** Makes a folder and its parents, as far as they are missing. */
    void makeFolder(String path) throws IOException, InterruptedException;

    /** Removes a file, a link or an empty folder. */
    void remove(String path) throws IOException, InterruptedException;

    /** Removes a path with all that is below it. */
    void removeTree(String path) throws IOException, InterruptedException;

    /** Asks the guest to switch itself off, and does not wait for {@link Machine#ending}. */
    void shutdown() throws IOException, InterruptedException;
}
