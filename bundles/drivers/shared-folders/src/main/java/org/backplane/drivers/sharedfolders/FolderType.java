package org.backplane.drivers.sharedfolders;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.pdm.TypeInfo;
import org.osgi.service.component.annotations.Component;

/** The {@code folder} driver type: one share. Any number are stacked below {@code shared-folders}. */
@Component
public final class FolderType implements DriverType {
    static final Key<String> NAME = line("name", "what the guest mounts", 255);
    static final Key<String> PATH = line("path", "the host's folder", 4095);
    static final Key<Boolean> READONLY = Key.flag("readonly", "the guest may change nothing");
    static final Key<Boolean> SYMLINKS = Key.flag("symlinks", "the guest may make symbolic links");
    static final Key<Boolean> TRANSIENT =
            Key.flag("transient", "a machine that is restored from a file does not get it");
    static final Key<Boolean> EXPIRED = Key.flag("expired", "offer nothing; a restore sets this on a transient share");
    static final Key<Boolean> AUTOMOUNT = Key.flag("automount", "ask the guest to mount it");
    static final Key<String> MOUNT_POINT =
            line("mount-point", "where the guest is asked to mount it", 255).optional();

    private ConcurrentMap<String, Object> estate = new ConcurrentHashMap<>();

    @Override
    public TypeInfo info() {
        return TypeInfo.of("folder", "Shares a folder of the host with the guest")
                .withKeys(NAME, PATH, READONLY, SYMLINKS, TRANSIENT, EXPIRED, AUTOMOUNT, MOUNT_POINT);
    }

    @Override
    public LunType<?, ?> offers() {
        return Folders.LUN;
    }

    @Override
    public Optional<LunType<?, ?>> needs() {
        return Optional.of(Folders.LUN);
    }

    @Override
    public void inherit(ConcurrentMap<String, Object> estate) {
        this.estate = estate;
    }

    @Override
    public Driver construct(DriverContext context) {
        context.arrival()
                .filter(arrival ->
                        arrival.occasion() == Occasion.SAVE && context.config().get(TRANSIENT))
                .ifPresent(arrival -> arrival.changeSetting(EXPIRED, "on"));
        return new Folder(context, estate);
    }

    private static Key<String> line(String name, String description, int maxBytes) {
        return Key.of(name, description, "1 to " + maxBytes + " bytes of text with no control character", text -> {
            if (text.isEmpty()
                    || text.getBytes(UTF_8).length > maxBytes
                    || text.chars().anyMatch(Character::isISOControl)) {
                throw new IllegalArgumentException();
            }
            return text;
        });
    }
}
