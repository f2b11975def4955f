package org.backplane.frontends.common;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.backplane.api.config.Addresses;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.jspecify.annotations.Nullable;

/**
 * A receiver as {@code run --receive} and {@code vm:receive} open it.
 *
 * @param generatedSecret null if the user gave one, which is never shown
 */
public record OpenReceiver(Receiver receiver, @Nullable String generatedSecret) implements AutoCloseable {
    /** Starts to wait. Without a name, the machine keeps its own. */
    public static OpenReceiver open(
            Machines machines, String address, SecretOptions secret, @Nullable String name, Path directory) {
        Optional<String> given = secret.read(directory);
        Reception reception = Reception.at(Addresses.parse(address), given.orElseGet(SecretOptions::generate));
        return new OpenReceiver(
                machines.receive(name == null ? reception : reception.withName(name)),
                given.isPresent() ? null : reception.secret());
    }

    /** What the user needs to send a machine here. */
    public List<String> announcement() {
        String waiting = "waiting for a machine on " + Addresses.format(receiver.address());
        return generatedSecret == null ? List.of(waiting) : List.of(waiting, "secret: " + generatedSecret);
    }

    public static String arrivalOf(Machine machine) {
        return machine.name() + " has arrived from "
                + machine.migratedFrom().orElseThrow().getHostString();
    }

    @Override
    public void close() {
        receiver.close();
    }
}
