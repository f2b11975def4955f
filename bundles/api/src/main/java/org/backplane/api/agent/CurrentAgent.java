package org.backplane.api.agent;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;

/** Finds the machine's driver anew for each call, and so outlasts reverts and new versions of the driver. */
record CurrentAgent(Machine machine, Duration patience) implements GuestAgent {
    private static final String CHAIN = "agent";

    @Override
    public GuestAgent withPatience(Duration patience) {
        if (!patience.isPositive()) {
            throw new BadInputException("the wait for the agent must be longer than zero");
        }
        return new CurrentAgent(machine, patience);
    }

    @Override
    public void ping() throws IOException, InterruptedException {
        connect().ping();
    }

    @Override
    public int run(Program program, InputStream input, OutputStream output, OutputStream errors)
            throws IOException, InterruptedException {
        return connect().run(program, input, output, errors);
    }

    @Override
    public void copyTo(Path source, String target, Progress progress) throws IOException, InterruptedException {
        connect().copyTo(source, target, progress);
    }

    @Override
    public void copyFrom(String source, Path target, Progress progress) throws IOException, InterruptedException {
        connect().copyFrom(source, target, progress);
    }

    @Override
    public List<GuestFile> list(String path) throws IOException, InterruptedException {
        return connect().list(path);
    }

    @Override
    public void makeFolder(String path) throws IOException, InterruptedException {
        connect().makeFolder(path);
    }

    @Override
    public void remove(String path) throws IOException, InterruptedException {
        connect().remove(path);
    }

    @Override
    public void removeTree(String path) throws IOException, InterruptedException {
        connect().removeTree(path);
    }

    @Override
    public void shutdown() throws IOException, InterruptedException {
        connect().shutdown();
    }

    private GuestAgent connect() throws GuestAgentException {
        Machine.Status status = machine.status();
        if (status != Machine.Status.RUNNING) {
            throw unavailable(status == Machine.Status.PAUSED ? "is paused; resume it first" : "is not running");
        }
        return findConnector()
                .map(connector -> connector.connect(machine, patience))
                .orElseThrow(() -> unavailable("has no working guest-agent driver in a chain named " + CHAIN
                        + "; it needs a virtio-serial with the port org.qemu.guest_agent.0"));
    }

    private Optional<AgentConnector> findConnector() {
        try {
            return machine.lookUp(CHAIN, AgentConnector.class);
        } catch (BadInputException noSuchChain) {
            return Optional.empty();
        }
    }

    private GuestAgentException unavailable(String why) {
        return new GuestAgentException(GuestAgentException.Reason.UNAVAILABLE, machine.name() + " " + why);
    }
}
