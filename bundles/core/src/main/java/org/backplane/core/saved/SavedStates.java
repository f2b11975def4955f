package org.backplane.core.saved;

import java.io.IOException;
import java.nio.file.Path;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.SavedMachine;
import org.backplane.api.pdm.Occasion;
import org.backplane.core.machine.MachineImage;
import org.backplane.core.machine.Platform;
import org.backplane.core.machine.VirtualMachine;
import org.jspecify.annotations.Nullable;

/** Saves machines to files, and opens such files. */
public final class SavedStates {
    private SavedStates() {}

    /** See {@link Machine#save}. The file is created first, so that a wrong path does not even pause the machine. */
    public static void save(VirtualMachine machine, Path path) {
        String failed = "cannot save " + machine.name() + " to " + path + ": ";
        try (AtomicFile file = new AtomicFile(path);
                MachineImage image = machine.capture(Occasion.SAVE)) {
            try {
                StateFileWriter.write(file.channel(), image.state(), image.memory(), Seal.ofUser());
                file.commit();
            } catch (IOException | RuntimeException e) {
                machine.discard(image.state());
                throw e;
            }
        } catch (BadInputException e) {
            throw new BadInputException(failed + e.getMessage(), e);
        } catch (IOException e) {
            throw new MachineException(failed + AtomicFile.cause(e), e);
        }
    }

    /** See {@link Machines#open}. */
    public static SavedMachine open(Platform platform, Path path) {
        try {
            return new OpenedFile(platform, path, StateFile.read(path));
        } catch (BadInputException e) {
            throw refusal(path, e.getMessage(), e);
        } catch (IOException e) {
            throw refusal(path, AtomicFile.cause(e), e);
        }
    }

    static BadInputException refusal(Path path, @Nullable String why, Exception cause) {
        return new BadInputException("cannot restore " + path + ": " + why, cause);
    }
}
