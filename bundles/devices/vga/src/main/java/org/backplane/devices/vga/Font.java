package org.backplane.devices.vga;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.backplane.api.device.DeviceRam;

/**
 * The 8x16 font in code page 437 that the card has after a reset, in place of the one that a BIOS would load. Letters
 * are drawn in {@code font.txt}; lines, blocks and accented letters are put together here. Greek letters are left blank.
 */
final class Font {
    /** From one glyph to the next in plane 2. */
    static final int STRIDE = 32;

    private static final int HEIGHT = 16;
    private static final int TOP_MARGIN = 2;
    private static final int DRAWN_ROWS = 13;
    private static final int DRAWN_PITCH = 9;

    /** The characters that stand in place of control codes. */
    private static final String SYMBOLS = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";

    /** Each is a letter, what it is made from, and its accent. */
    private static final String ACCENTED = "ÇC¸ üu¨ ée´ âaˆ äa¨ àaˋ åa˚ çc¸ êeˆ ëe¨ èeˋ ïı¨ îıˆ ìıˋ ÄA¨ ÅA˚ ÉE´ "
            + "ôoˆ öo¨ òoˋ ûuˆ ùuˋ ÿy¨ ÖO¨ ÜU¨ áa´ íı´ óo´ úu´ ñn˜ ÑN˜";

    private static final byte[] PLANES = build();

    private Font() {}

    static void load(DeviceRam vram) {
        vram.write(0, PLANES, 0, PLANES.length);
    }

    private static byte[] build() {
        Map<Character, int[]> drawn = readDrawn();
        for (String recipe : ACCENTED.split(" ", -1)) {
            int[] letter = Objects.requireNonNull(drawn.get(recipe.charAt(1))).clone();
            int[] accent = Objects.requireNonNull(drawn.get(recipe.charAt(2)));
            boolean isRaised = Character.isUpperCase(recipe.charAt(0)) && recipe.charAt(2) != '¸';
            for (int y = 0; y < HEIGHT; y++) {
                letter[y] |= accent[(y + (isRaised ? TOP_MARGIN : 0)) % HEIGHT];
            }
            drawn.put(recipe.charAt(0), letter);
        }
        Charset codePage = Charset.forName("IBM437");
        byte[] planes = new byte[256 * STRIDE * Window.PLANES];
        for (int code = 0; code < 256; code++) {
            char character = code < SYMBOLS.length()
                    ? SYMBOLS.charAt(code)
                    : new String(new byte[] {(byte) code}, codePage).charAt(0);
            int[] rows = drawn.computeIfAbsent(character, _ -> BoxDrawing.glyph(character, HEIGHT));
            for (int y = 0; y < HEIGHT; y++) {
                planes[(code * STRIDE + y) * Window.PLANES + 2] = (byte) rows[y];
            }
        }
        return planes;
    }

    private static Map<Character, int[]> readDrawn() {
        List<String> lines;
        try (InputStream in = Objects.requireNonNull(Font.class.getResourceAsStream("font.txt"))) {
            lines = new String(in.readAllBytes(), StandardCharsets.UTF_8)
                    .lines()
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Map<Character, int[]> glyphs = new HashMap<>();
        for (int band = 2; band < lines.size(); band += DRAWN_ROWS + 2) {
            for (int left = 0; left < lines.get(band).length(); left += DRAWN_PITCH) {
                int[] rows = new int[HEIGHT];
                for (int y = 0; y < DRAWN_ROWS; y++) {
                    for (int x = 0; x < 7; x++) {
                        rows[TOP_MARGIN + y] |= lines.get(band + 1 + y).charAt(left + x) == '#' ? 0x80 >> x : 0;
                    }
                }
                glyphs.put(lines.get(band).charAt(left), rows);
            }
        }
        return glyphs;
    }
}
