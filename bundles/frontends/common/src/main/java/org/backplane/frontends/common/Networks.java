package org.backplane.frontends.common;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.config.Key;

/** Turns the values of {@code --net} into cards with their chains. */
public final class Networks {
    /** A kind of card. */
    private enum Model {
        VIRTIO("virtio-net"),
        E1000("e1000");

        private final String type;

        Model(String type) {
            this.type = type;
        }
    }

    private static final Key<Model> MODEL = Key.choice("model", "the card", Model.class);
    private static final List<String> KEYS_OF_THE_CARD = List.of("mac", "link", "pci");

    /** The key that gets what follows the colon in {@code switch:NAME} and its like. */
    private static final Map<String, String> SHORT_FORMS = Map.of("switch", "name", "stream", "path", "tap", "name");

    private Networks() {}

    /** The card for {@code BACKEND[:WHERE][,KEY=VALUE…]}, whose back end passes through {@code resolver}. */
    public static ConfigNode card(String option, String alias, UnaryOperator<ConfigNode> resolver) {
        ConfigNode words = ConfigNode.parse(option, Set.of("forward"));
        Map<String, String> settings = new LinkedHashMap<>(words.values());
        ConfigNode card =
                ConfigNode.of(MODEL.parse(Objects.requireNonNullElse(settings.remove(MODEL.name()), "virtio")).type);
        for (String key : KEYS_OF_THE_CARD) {
            String value = settings.remove(key);
            card = value == null ? card : card.with(key, value);
        }
        String[] place = words.name().split(":", 2);
        String key = SHORT_FORMS.get(place[0]);
        ConfigNode backEnd = place.length == 2 && key != null
                ? new ConfigNode(place[0], settings, List.of()).with(key, place[1])
                : new ConfigNode(words.name(), settings, List.of());
        ConfigNode lun = ConfigNode.of("0").with("alias", alias);
        return card.with(words.name().equals("null") && settings.isEmpty() ? lun : lun.with(resolver.apply(backEnd)));
    }
}
