package org.backplane.core.pdm;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.driver.DriverType;
import org.backplane.api.machine.Machines;
import org.backplane.core.types.Catalog;
import org.backplane.core.types.Offer;

/** A node of the configuration that puts a filter into every chain that matches. See {@link Machines#create}. */
record ChainRule(Pattern chains, String filter, ConfigNode node) {
    static final String NODE = "chain-rule";

    private static final String INSERT = "insert";
    private static final String CHAINS = "chains";

    /** @throws BadInputException if the rule could not apply to any chain */
    static ChainRule parse(ConfigNode node, Catalog catalog) {
        ChainRule rule = of(node);
        Offer offer = catalog.get(Offer.Kind.DRIVER, rule.filter());
        if (offer.as(DriverType.class).needs().isEmpty()) {
            throw new BadInputException(NODE + ": " + rule.filter() + " is a back end, not a filter");
        }
        Config.check(NODE + " for " + rule.filter(), offer.info().keys(), rule.settingsFor("chain"));
        return rule;
    }

    /** A rule whose filter need not be installed, as after its bundle has gone. */
    static ChainRule of(ConfigNode node) {
        String filter = node.values().get(INSERT);
        if (filter == null) {
            throw new BadInputException(NODE + ": needs the key 'insert' (the filter to put into the chains)");
        }
        String pattern = Stream.of(node.values().getOrDefault(CHAINS, "*").split("\\*", -1))
                .map(Pattern::quote)
                .collect(Collectors.joining(".*"));
        return new ChainRule(Pattern.compile(pattern), filter, node);
    }

    boolean matches(Chain chain) {
        return Stream.concat(Stream.of(chain.path()), chain.alias().stream()).anyMatch(chains.asMatchPredicate());
    }

    /** The chain's name has no slash, since it is mostly wanted in the name of a file. */
    Map<String, String> settingsFor(Chain chain) {
        return settingsFor(chain.alias().orElse(chain.path().replace('/', '-')));
    }

    private Map<String, String> settingsFor(String chainName) {
        Map<String, String> settings = new LinkedHashMap<>(node.values());
        settings.keySet().removeAll(Set.of(INSERT, CHAINS));
        settings.replaceAll((_, value) -> value.replace("{chain}", chainName));
        return settings;
    }
}
