package org.backplane.drivers.guestproperties;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import org.backplane.api.guest.GuestProperties;

/** A property's flags, in the order in which VirtualBox writes them. */
enum Flag {
    TRANSIENT,
    READONLY,
    RDONLYGUEST,
    RDONLYHOST,
    TRANSRESET;

    /** Reads flags in any case and order, and writes them as VirtualBox does. */
    static String normalize(String text) throws Refusal {
        Set<Flag> flags = EnumSet.noneOf(Flag.class);
        for (String word : text.split(",", -1)) {
            if (!word.isBlank()) {
                flags.add(named(word.strip()));
            }
        }
        if (flags.contains(TRANSRESET)) {
            flags.add(TRANSIENT);
        }
        if (flags.contains(READONLY) || (flags.contains(RDONLYGUEST) && flags.contains(RDONLYHOST))) {
            flags.removeAll(Set.of(RDONLYGUEST, RDONLYHOST));
            flags.add(READONLY);
        }
        return flags.stream().map(Flag::name).collect(Collectors.joining(", "));
    }

    private static Flag named(String word) throws Refusal {
        try {
            return valueOf(word.toUpperCase(Locale.ROOT));
        } catch (IllegalArgumentException _) {
            throw new Refusal(
                    Refusal.PARSE_ERROR, "'" + word + "' is not one of the flags " + Arrays.toString(values()));
        }
    }

    boolean isOn(GuestProperties.Property property) {
        return property.flags().contains(name());
    }
}
