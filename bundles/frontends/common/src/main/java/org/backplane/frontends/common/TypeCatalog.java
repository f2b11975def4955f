package org.backplane.frontends.common;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.TypeReport;
import org.backplane.api.machine.TypeReport.Kind;
import org.backplane.api.pdm.TypeInfo;

/** The platform's types, as seen by a user who works in {@code directory}, which need not be the platform's own. */
public record TypeCatalog(Machines machines, Path directory) {
    public List<TypeInfo> types(Kind kind) {
        return machines.types().stream()
                .filter(type -> type.kind() == kind)
                .map(TypeReport::info)
                .toList();
    }

    /**
     * A device or a driver with its paths made absolute.
     *
     * @throws BadInputException if there is no such type, or a value does not fit its key
     */
    public ConfigNode resolve(Kind kind, ConfigNode node) {
        ConfigNode resolved = node;
        for (Key<?> key : type(kind, node.name()).keys()) {
            String text = node.values().get(key.name());
            try {
                if (text != null && key.parse(text) instanceof Path path) {
                    resolved = resolved.with(key.name(), directory.resolve(path).toString());
                }
            } catch (BadInputException e) {
                throw new BadInputException(node.name() + ": " + e.getMessage(), e);
            }
        }
        return resolved;
    }

    private TypeInfo type(Kind kind, String name) {
        List<TypeInfo> types = types(kind);
        return types.stream()
                .filter(type -> type.name().equals(name))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown(
                        kind.name().toLowerCase(Locale.ROOT) + " type",
                        name,
                        types.stream().map(TypeInfo::name).toList()));
    }
}
