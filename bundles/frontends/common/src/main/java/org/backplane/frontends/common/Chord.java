package org.backplane.frontends.common;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;

/**
 * Keys that go down in order and up in reverse, on a keyboard with the US layout.
 *
 * @param usages their numbers on the keyboard page of USB's HID usage tables
 */
record Chord(List<Integer> usages) {
    private static final int A = 0x04;
    private static final int SHIFT = 0xe1;

    // The keys from A on, in the order of their usages. A NUL stands for one that types nothing.
    private static final String PLAIN = "abcdefghijklmnopqrstuvwxyz1234567890\n\0\0\t -=[]\\\0;'`,./";
    private static final String SHIFTED = "ABCDEFGHIJKLMNOPQRSTUVWXYZ!@#$%^&*()\0\0\0\0\0_+{}|\0:\"~<>?";

    private static final Map<String, Integer> NAMES = names();

    /**
     * One for each character. A line may end in LF, CR or both.
     *
     * @throws BadInputException if no key types one of them
     */
    static List<Chord> ofText(String text) {
        return text.replaceAll("\r\n?", "\n")
                .codePoints()
                .mapToObj(Chord::ofCharacter)
                .toList();
    }

    /**
     * Reads names that are joined by hyphens or plus signs, such as {@code ctrl-alt-del}, in any case.
     *
     * @throws BadInputException if one is unknown
     */
    static Chord parse(String names) {
        return new Chord(Stream.of(names.toLowerCase(Locale.ROOT).split("(?<=[^-+])[-+]", -1))
                .flatMap(name -> ofName(name).usages.stream())
                .distinct()
                .toList());
    }

    private static Chord ofName(String name) {
        Integer usage = NAMES.get(name);
        if (usage != null) {
            return new Chord(List.of(usage));
        }
        if (name.length() != 1) {
            throw BadInputException.unknown("key", name, NAMES.keySet());
        }
        return ofCharacter(name.charAt(0));
    }

    private static Chord ofCharacter(int character) {
        if (character != 0 && PLAIN.indexOf(character) >= 0) {
            return new Chord(List.of(A + PLAIN.indexOf(character)));
        }
        if (character != 0 && SHIFTED.indexOf(character) >= 0) {
            return new Chord(List.of(SHIFT, A + SHIFTED.indexOf(character)));
        }
        String shown = Character.isLetterOrDigit(character) ? " (" + Character.toString(character) + ")" : "";
        throw new BadInputException(
                "a US keyboard has no key for U+%04X%s, so nothing was typed; it has ASCII, tab and newline"
                        .formatted(character, shown));
    }

    private static Map<String, Integer> names() {
        Map<String, Integer> names = new LinkedHashMap<>();
        addRow(names, 0xe0, "ctrl shift alt super/meta/win rctrl rshift altgr/ralt rsuper");
        addRow(names, 0x28, "enter/return esc/escape backspace tab space minus");
        addRow(names, 0x39, "capslock f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 f11 f12 print/sysrq scrolllock pause/break");
        addRow(names, 0x49, "insert/ins home pageup/pgup delete/del end pagedown/pgdn right left down up");
        addRow(names, 0x53, "numlock kpslash kpstar kpminus kpplus kpenter kp1 kp2 kp3 kp4 kp5 kp6 kp7 kp8 kp9 kp0");
        addRow(names, 0x63, "kpdot 102nd menu");
        return Collections.unmodifiableMap(names);
    }

    private static void addRow(Map<String, Integer> names, int firstUsage, String row) {
        String[] keys = row.split(" ", -1);
        for (int index = 0; index < keys.length; index++) {
            for (String name : keys[index].split("/", -1)) {
                names.put(name, firstUsage + index);
            }
        }
    }
}
