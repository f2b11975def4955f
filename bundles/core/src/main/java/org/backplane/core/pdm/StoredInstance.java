package org.backplane.core.pdm;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.MachineException;
import org.backplane.api.state.StateTree;
import org.backplane.core.pci.PciAddress;
import org.backplane.core.state.StateException;
import org.jspecify.annotations.Nullable;

/**
 * A device or a driver as a machine's state has it.
 *
 * @param node its type and settings, and a device's LUNs
 * @param fields what {@link Incarnation#save} gave, and the fields that are named here
 */
record StoredInstance(ConfigNode node, StateTree fields) {
    private static final String PATH = "path";
    private static final String FROM_RULE = "fromRule";
    private static final String REFERENCE = "reference";
    private static final String FAILURE = "failure";
    private static final String MISSED_RESET = "missedReset";

    /** The fields for an instance as it is now. Call inside its section. */
    static StateTree fieldsOf(Slot slot, @Nullable StateTree reference) {
        Incarnation code = slot.current();
        Map<String, Object> fields;
        try {
            fields = new HashMap<>(code.save().fields());
        } catch (RuntimeException | StackOverflowError thrown) {
            throw new MachineException(slot.path() + " cannot save its state: " + Incarnation.describe(thrown), thrown);
        }
        fields.put(PATH, slot.path());
        if (slot instanceof DriverSlot driver && driver.isFromRule()) {
            fields.put(FROM_RULE, true);
        }
        if (reference != null) {
            fields.put(REFERENCE, reference);
        }
        code.failure().ifPresent(failure -> fields.putAll(Map.of(FAILURE, failure, MISSED_RESET, code.missedReset())));
        return new StateTree(fields);
    }

    String path() {
        return fields.fields().get(PATH) instanceof String path ? path : "";
    }

    boolean isFromRule() {
        return isSet(FROM_RULE);
    }

    boolean hasFailed() {
        return fields.fields().get(FAILURE) instanceof String;
    }

    Optional<StateTree> reference() {
        return fields.fields().get(REFERENCE) instanceof StateTree tree ? Optional.of(tree) : Optional.empty();
    }

    /** Whether a slot has this type and these settings, and so what it has open on the host is right for this one. */
    boolean isLike(Slot slot) {
        return slot.current().offer().name().equals(node.name())
                && withoutPlace(slot.settings()).equals(withoutPlace(node.values()));
    }

    /** @throws BadInputException naming this instance and what does not fit */
    void loadInto(Incarnation code) {
        try {
            code.load(fields);
        } catch (StateException | IllegalArgumentException e) {
            throw refusal(e.getMessage(), e);
        } catch (RuntimeException | StackOverflowError thrown) {
            throw refusal(Incarnation.describe(thrown), thrown);
        }
        if (hasFailed()) {
            code.loadFailure(fields.get(FAILURE, String.class), isSet(MISSED_RESET));
        }
    }

    BadInputException refusal(@Nullable String reason, Throwable cause) {
        return new BadInputException(path() + " cannot take its stored state: " + reason, cause);
    }

    private boolean isSet(String flag) {
        return fields.fields().get(flag) instanceof Boolean set && set;
    }

    private static Map<String, String> withoutPlace(Map<String, String> settings) {
        Map<String, String> rest = new HashMap<>(settings);
        rest.remove(PciAddress.KEY.name());
        return rest;
    }
}
