package org.backplane.core.saved;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.SavedMachine;
import org.backplane.api.pdm.Occasion;
import org.backplane.core.gmm.GuestRam;
import org.backplane.core.machine.MachineState;
import org.backplane.core.machine.Platform;
import org.backplane.core.machine.VirtualMachine;

/** A checked file, which owns its pages until a machine's RAM takes them over. */
final class OpenedFile implements SavedMachine {
    private final Platform platform;
    private final Path path;
    private final StateFile file;
    private final AtomicBoolean spent = new AtomicBoolean();

    OpenedFile(Platform platform, Path path, StateFile file) {
        this.platform = platform;
        this.path = path;
        this.file = file;
    }

    @Override
    public ConfigNode config() {
        return file.state().config();
    }

    @Override
    public boolean isOwn() {
        return file.bears(Seal.ofUser());
    }

    @Override
    public Machine restore(ConfigNode config) {
        try {
            VirtualMachine machine = platform.prepare(config);
            try {
                fill(machine.chassis().ram);
                machine.load(
                        new MachineState(
                                config, file.state().hardware(), file.state().attachments()),
                        Occasion.SAVE);
                return machine;
            } catch (RuntimeException | Error e) {
                machine.powerOff();
                throw e;
            }
        } catch (BadInputException e) {
            throw SavedStates.refusal(path, e.getMessage(), e);
        }
    }

    @Override
    public void close() {
        if (!spent.getAndSet(true)) {
            file.pages().close();
        }
    }

    private void fill(GuestRam ram) {
        if (spent.getAndSet(true)) {
            throw new IllegalStateException(path + " has been restored or closed; open it again");
        }
        ram.adopt(file.pages());
    }
}
