package org.backplane.drivers.guestagent;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.backplane.api.agent.GuestAgent;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.agent.GuestFile;
import org.backplane.api.agent.Program;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;

/** Each operation is a conversation of its own with one instance of the driver. */
record MachineAgent(Machine machine, Duration patience, Consumer<Call> outbox) implements GuestAgent {
    @Override
    public GuestAgent withPatience(Duration patience) {
        return new MachineAgent(machine, patience, outbox);
    }

    @Override
    public void ping() throws IOException, InterruptedException {
        begin().ask("guest-ping", Map.of());
    }

    @Override
    public int run(Program program, InputStream input, OutputStream output, OutputStream errors)
            throws IOException, InterruptedException {
        byte[] data = input.readNBytes(Processes.MAX_STREAM + 1);
        if (data.length > Processes.MAX_STREAM) {
            throw new BadInputException("a program's input can be up to 16M; copy a larger file to the guest first");
        }
        try {
            return new Processes(begin()).run(program, data, output, errors);
        } catch (RemoteFile.Interrupted e) {
            throw e.original();
        }
    }

    @Override
    public void copyTo(Path source, String target, Progress progress) throws IOException, InterruptedException {
        try {
            new GuestFiles(begin()).copyTo(source, target, progress);
        } catch (RemoteFile.Interrupted e) {
            throw e.original();
        }
    }

    @Override
    public void copyFrom(String source, Path target, Progress progress) throws IOException, InterruptedException {
        try {
            new GuestFiles(begin()).copyFrom(source, target, progress);
        } catch (RemoteFile.Interrupted e) {
            throw e.original();
        }
    }

    @Override
    public List<GuestFile> list(String path) throws IOException, InterruptedException {
        return new GuestFiles(begin()).list(path);
    }

    @Override
    public void makeFolder(String path) throws IOException, InterruptedException {
        new GuestFiles(begin()).makeFolder(path);
    }

    @Override
    public void remove(String path) throws IOException, InterruptedException {
        new GuestFiles(begin()).remove(path);
    }

    @Override
    public void removeTree(String path) throws IOException, InterruptedException {
        new GuestFiles(begin()).removeTree(path);
    }

    @Override
    public void shutdown() throws IOException, InterruptedException {
        Conversation agent = begin();
        agent.ask("guest-ping", Map.of());
        try {
            agent.ask("guest-shutdown", Map.of("mode", "powerdown"));
        } catch (GuestAgentException e) {
            // The shutdown may well end the agent before it can answer, or the program that the agent started for it.
            boolean wasRefused = e.reason() == GuestAgentException.Reason.FAILED
                    && !String.valueOf(e.getMessage()).contains("terminated abnormally");
            if (wasRefused || agent.hangs()) {
                throw e;
            }
        }
    }

    private Conversation begin() {
        return new Conversation(machine, patience, outbox);
    }
}
