package org.backplane.core.pci;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.config.Key;

/** A place on bus 0. */
public record PciAddress(int slot, int function) {
    static final int SLOTS = 32;
    static final int FUNCTIONS = 8;

    /** The key that every device takes. */
    public static final Key<PciAddress> KEY = Key.of(
                    "pci",
                    "the place on the PCI bus",
                    "SLOT or SLOT.FUNCTION, in hexadecimal from 00.0 to 1f.7",
                    PciAddress::parse)
            .optional();

    private static final Pattern FORM = Pattern.compile("(?i)(?:0x|00:)?([01]?[0-9a-f])(?:\\.([0-7]))?");

    private static PciAddress parse(String text) {
        Matcher form = FORM.matcher(text);
        if (!form.matches()) {
            throw new IllegalArgumentException();
        }
        String function = form.group(2);
        return new PciAddress(Integer.parseInt(form.group(1), 16), function == null ? 0 : Integer.parseInt(function));
    }

    public int index() {
        return slot * FUNCTIONS + function;
    }

    @Override
    public String toString() {
        return "%02x.%d".formatted(slot, function);
    }
}
