package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.machine.Machine;
import org.backplane.api.network.Forward;
import org.backplane.api.network.NetworkCard;
import org.backplane.api.network.PortForwarding;

/** Makes forks with their {@link ForkOption}s. */
public final class Forks {
    private static final String FORWARD = "forward";

    /** A network card of the fork, with its cable pulled. */
    private record Card(String name, ConfigNode config, boolean hadLink) {}

    private Forks() {}

    /** As {@link Machine#fork}. If an option cannot be met, no fork is left. */
    public static Machine fork(Machine parent, String name, Set<ForkOption> options) {
        if (!options.contains(ForkOption.NEW_MAC)) {
            return parent.fork(name);
        }
        Machine fork = parent.forkPaused(name);
        try {
            List<Card> cards = silenceCards(fork);
            fork.resume();
            cards.forEach(card -> exchange(fork, card));
            return fork;
        } catch (RuntimeException e) {
            fork.powerOff();
            throw e;
        }
    }

    /** One frame under the parent's address would have a switch send the parent's traffic to the fork. */
    private static List<Card> silenceCards(Machine fork) {
        List<DeviceReport> devices = fork.devices();
        List<ConfigNode> configs = fork.config().children();
        List<Card> cards = new ArrayList<>();
        for (int index = 0; index < devices.size(); index++) {
            String name = devices.get(index).name();
            NetworkCard card = fork.lookUp(name, NetworkCard.class).orElse(null);
            if (card != null) {
                Map<String, String> settings =
                        new LinkedHashMap<>(configs.get(index).values());
                settings.remove("mac");
                settings.put("link", card.isPlugged() ? "on" : "off");
                ConfigNode config = configs.get(index);
                cards.add(new Card(name, new ConfigNode(config.name(), settings, config.children()), card.isLinkUp()));
                card.setCable(false);
            }
        }
        return cards;
    }

    private static void exchange(Machine fork, Card card) {
        ConfigNode config = fork.lookUp(card.name() + "/0", PortForwarding.class)
                .map(ports -> withBackEnd(card.config(), nat -> List.of(withForwards(nat, ports.list()))))
                .orElse(card.config());
        fork.detach(card.name());
        try {
            fork.attach(config);
        } catch (BadInputException e) {
            if (card.hadLink()) {
                throw e;
            }
            // A back end that the parent keeps to itself, such as a TAP, was of no use to the old card either.
            fork.attach(withBackEnd(config, _ -> List.of()));
        }
    }

    /** The ports in the settings are the parent's. */
    private static ConfigNode withForwards(ConfigNode backEnd, List<Forward> forwards) {
        Map<String, String> settings = new LinkedHashMap<>(backEnd.values());
        settings.remove(FORWARD);
        forwards.forEach(forward -> settings.merge(FORWARD, forward.toString(), (left, right) -> left + "+" + right));
        return new ConfigNode(backEnd.name(), settings, List.of());
    }

    private static ConfigNode withBackEnd(ConfigNode card, Function<ConfigNode, List<ConfigNode>> change) {
        List<ConfigNode> luns = new ArrayList<>();
        for (ConfigNode lun : card.children()) {
            List<ConfigNode> drivers = new ArrayList<>(lun.children());
            if (!drivers.isEmpty()) {
                drivers.addAll(change.apply(drivers.removeLast()));
            }
            luns.add(new ConfigNode(lun.name(), lun.values(), drivers));
        }
        return new ConfigNode(card.name(), card.values(), luns);
    }
}
