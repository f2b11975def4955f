package org.backplane.core.machine;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Snapshots;
import org.backplane.api.pdm.Occasion;
import org.jspecify.annotations.Nullable;

/** A machine's snapshots, which its lock guards. Each is a whole image, so none needs another. */
final class SnapshotTree implements Snapshots {
    private record View(String name, Optional<String> parent, boolean isCurrent, Instant taken, Duration uptime)
            implements Snapshot {}

    private record Node(MachineImage image, @Nullable String parent, Instant taken, Duration uptime) {
        Node under(@Nullable String other) {
            return new Node(image, other, taken, uptime);
        }
    }

    private final VirtualMachine machine;
    private final StateTransfer transfer;
    private final Map<String, Node> nodes = new LinkedHashMap<>();
    private @Nullable String current;

    SnapshotTree(VirtualMachine machine, StateTransfer transfer) {
        this.machine = machine;
        this.transfer = transfer;
    }

    @Override
    public void take(String name) {
        if (name.isBlank() || name.chars().anyMatch(Character::isISOControl)) {
            throw new BadInputException("a snapshot's name must be one line of text, and not empty");
        }
        machine.control().run(() -> {
            if (nodes.containsKey(name)) {
                throw new BadInputException("%s has a snapshot named '%s' already; choose another name, or delete that"
                        .formatted(machine.name(), name));
            }
            machine.whilePaused("be captured", () -> {
                nodes.put(
                        name, new Node(transfer.capture(Occasion.SNAPSHOT), current, Instant.now(), machine.uptime()));
                current = name;
                return name;
            });
        });
    }

    @Override
    public List<Snapshot> list() {
        return machine.control()
                .call(() -> nodes.keySet().stream().map(this::view).toList());
    }

    @Override
    public void revert(String name) {
        machine.whilePaused("be reverted", () -> {
            transfer.revert(find(name).image());
            current = name;
            return name;
        });
    }

    @Override
    public void delete(String name) {
        machine.control().run(() -> {
            Node deleted = find(name);
            nodes.remove(name);
            nodes.replaceAll((_, node) -> name.equals(node.parent()) ? node.under(deleted.parent()) : node);
            if (name.equals(current)) {
                current = deleted.parent();
            }
            transfer.discard(deleted.image());
        });
    }

    /** Call with the lock, when the machine has ended. */
    void deleteAll() {
        nodes.values().forEach(node -> transfer.discard(node.image()));
        nodes.clear();
        current = null;
    }

    private Snapshot view(String name) {
        Node node = find(name);
        return new View(name, Optional.ofNullable(node.parent()), name.equals(current), node.taken(), node.uptime());
    }

    private Node find(String name) {
        Node node = nodes.get(name);
        if (node == null) {
            throw BadInputException.unknown("snapshot of " + machine.name(), name, nodes.keySet());
        }
        return node;
    }
}
