package org.backplane.core.saved;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.MachineException;
import org.backplane.api.state.StateTree;
import org.backplane.core.machine.MachineState;

/**
 * Turns state and configuration into bytes and back, for files and for migration. Encoding throws
 * {@link MachineException} for what exceeds the limits. Decoding distrusts its input, allocates nothing that the limits
 * have not allowed, and throws only {@link BadInputException}.
 */
public final class StateCodec {
    /** The longest encoding. Check a length that comes from outside against this before reading that much. */
    public static final int MAX_BYTES = 64 << 20;

    /** The most values in one encoding, at all depths together. An array of bytes is one value. */
    public static final int MAX_VALUES = 1 << 20;

    /** The deepest value, where the whole tree is at depth 1. */
    public static final int MAX_DEPTH = 64;

    private static final String CONFIG = "config";
    private static final String HARDWARE = "hardware";
    private static final String NAME = "name";
    private static final String VALUES = "values";
    private static final String CHILDREN = "children";

    private StateCodec() {}

    public static byte[] encode(StateTree tree) {
        return CborWriter.write(tree);
    }

    public static byte[] encode(ConfigNode config) {
        return encode(toTree(config));
    }

    public static byte[] encode(MachineState state) {
        return encode(new StateTree(Map.of(CONFIG, toTree(state.config()), HARDWARE, state.hardware())));
    }

    public static StateTree decodeTree(byte[] bytes) {
        return CborReader.read(bytes);
    }

    public static ConfigNode decodeConfig(byte[] bytes) {
        return toNode(decodeTree(bytes));
    }

    public static MachineState decodeMachine(byte[] bytes) {
        StateTree tree = decodeTree(bytes);
        return new MachineState(toNode(field(tree, CONFIG, StateTree.class)), field(tree, HARDWARE, StateTree.class));
    }

    /** Keys and values take turns in a list, since a tree would lose their order. */
    private static StateTree toTree(ConfigNode node) {
        List<String> values = new ArrayList<>();
        for (var value : node.values().entrySet()) {
            values.add(value.getKey());
            values.add(value.getValue());
        }
        List<StateTree> children =
                node.children().stream().map(StateCodec::toTree).toList();
        return new StateTree(Map.of(NAME, node.name(), VALUES, values, CHILDREN, children));
    }

    private static ConfigNode toNode(StateTree tree) {
        List<?> words = field(tree, VALUES, List.class);
        Map<String, String> values = new LinkedHashMap<>();
        for (int i = 0; i < words.size(); i += 2) {
            if (i + 1 == words.size()
                    || !(words.get(i) instanceof String key && words.get(i + 1) instanceof String value)
                    || values.put(key, value) != null) {
                throw malformed(VALUES);
            }
        }
        List<ConfigNode> children = new ArrayList<>();
        for (Object child : field(tree, CHILDREN, List.class)) {
            if (!(child instanceof StateTree node)) {
                throw malformed(CHILDREN);
            }
            children.add(toNode(node));
        }
        return new ConfigNode(field(tree, NAME, String.class), values, children);
    }

    private static <T> T field(StateTree tree, String name, Class<T> type) {
        Object value = tree.fields().get(name);
        if (!type.isInstance(value)) {
            throw malformed(name);
        }
        return type.cast(value);
    }

    private static BadInputException malformed(String field) {
        return new BadInputException("the stored state is malformed: its field '" + field + "' is missing or wrong");
    }
}
