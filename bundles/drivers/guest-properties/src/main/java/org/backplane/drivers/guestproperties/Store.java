package org.backplane.drivers.guestproperties;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.backplane.api.guest.GuestProperties.Property;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.state.State;

/** The properties, their latest changes, and the rules for making one. The limits are VirtualBox's. */
final class Store implements State {
    static final int MAX_NAME_SIZE = 64;
    static final int MAX_VALUE_SIZE = 128;
    static final int MAX_PROPERTIES = 256;
    static final int MAX_CHANGES = 256;

    private static final List<String> CLOSED_TO_GUESTS = List.of(
            "/VirtualBox/HostInfo/",
            "/VirtualBox/VMInfo/",
            "/VirtualBox/GuestAdd/VBoxService/",
            "/VirtualBox/GuestAdd/PAM/",
            "/VirtualBox/GuestAdd/Greeter/",
            "/VirtualBox/GuestAdd/SharedFolders/");

    /** Who asks for a change. */
    enum Side {
        GUEST,
        HOST
    }

    final List<Property> properties = new ArrayList<>();
    /** Oldest first. */
    final List<Property> changes = new ArrayList<>();

    transient Runnable onChange = () -> {};

    Optional<Property> find(String name) {
        return properties.stream()
                .filter(property -> property.name().equals(name))
                .findFirst();
    }

    List<Property> list(Patterns patterns) {
        return properties.stream()
                .filter(patterns::match)
                .sorted(Comparator.comparing(Property::name))
                .toList();
    }

    void set(Side side, String name, String value, String flags) throws Refusal {
        checkText(name, value);
        String normalFlags = Flag.normalize(flags);
        checkAccess(side, name);
        if (find(name).isEmpty() && properties.size() >= MAX_PROPERTIES) {
            throw new Refusal(
                    HgcmStatus.TOO_MUCH_DATA, "there are " + MAX_PROPERTIES + " properties already; delete one");
        }
        change(name, value, normalFlags, false);
    }

    void delete(Side side, String name) throws Refusal {
        checkText(name, "");
        checkAccess(side, name);
        if (find(name).isPresent()) {
            change(name, "", "", true);
        }
    }

    /** Cuts a value that is too long, as a machine's name may be. */
    void publish(HostInfo info, String text) {
        CharBuffer rest = CharBuffer.wrap(text);
        StandardCharsets.UTF_8.newEncoder().encode(rest, ByteBuffer.allocate(MAX_VALUE_SIZE), true);
        String value = text.substring(0, rest.position());
        change(info.path, value, "TRANSIENT, RDONLYGUEST", false);
    }

    void dropAtReset() {
        for (Property property : List.copyOf(properties)) {
            if (Flag.TRANSRESET.isOn(property)) {
                change(property.name(), "", "", true);
            }
        }
    }

    long lastChange() {
        return changes.isEmpty() ? 0 : changes.getLast().timestamp();
    }

    boolean remembers(long timestamp) {
        return changes.stream().anyMatch(change -> change.timestamp() == timestamp);
    }

    Optional<Property> changeAfter(long timestamp, Patterns patterns) {
        return changes.stream()
                .filter(change -> change.timestamp() > timestamp && patterns.match(change))
                .findFirst();
    }

    @Override
    public void validate() {
        State.requireRange("properties", properties.size(), 0, MAX_PROPERTIES);
        State.requireRange("changes", changes.size(), 0, MAX_CHANGES);
        Stream.concat(properties.stream(), changes.stream()).forEach(property -> {
            State.requireRange("timestamp", property.timestamp(), 1, Long.MAX_VALUE / 2);
            try {
                checkText(property.name(), property.value());
                if (!Flag.normalize(property.flags()).equals(property.flags())) {
                    throw new IllegalArgumentException("the flags of a property are damaged");
                }
            } catch (Refusal refusal) {
                throw new IllegalArgumentException(refusal.reason, refusal);
            }
        });
    }

    private void change(String name, String value, String flags, boolean deleted) {
        long now = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
        Property change = new Property(name, value, flags, Math.max(now, lastChange() + 1), deleted);
        properties.removeIf(property -> property.name().equals(name));
        if (!deleted) {
            properties.add(change);
        }
        if (changes.size() == MAX_CHANGES) {
            changes.removeFirst();
        }
        changes.add(change);
        onChange.run();
    }

    private static void checkText(String name, String value) throws Refusal {
        if (name.isEmpty() || sizeOf(name) > MAX_NAME_SIZE || name.chars().anyMatch(c -> "*?|\0".indexOf(c) >= 0)) {
            throw new Refusal(
                    HgcmStatus.INVALID_PARAMETER, "a name has 1 to " + MAX_NAME_SIZE + " bytes, and none of * ? |");
        }
        if (sizeOf(value) > MAX_VALUE_SIZE || value.indexOf(0) >= 0) {
            throw new Refusal(
                    HgcmStatus.TOO_MUCH_DATA, "a value has at most " + MAX_VALUE_SIZE + " bytes, and no zero byte");
        }
    }

    private void checkAccess(Side side, String name) throws Refusal {
        boolean guest = side == Side.GUEST;
        Flag lock = guest ? Flag.RDONLYGUEST : Flag.RDONLYHOST;
        boolean reserved = guest ? CLOSED_TO_GUESTS.stream().anyMatch(name::startsWith) : HostInfo.has(name);
        if (reserved
                || find(name)
                        .filter(old -> lock.isOn(old) || Flag.READONLY.isOn(old))
                        .isPresent()) {
            throw new Refusal(
                    HgcmStatus.PERMISSION_DENIED, "'" + name + "' is read-only for the " + (guest ? "guest" : "host"));
        }
    }

    private static int sizeOf(String text) {
        return text.getBytes(StandardCharsets.UTF_8).length;
    }
}
