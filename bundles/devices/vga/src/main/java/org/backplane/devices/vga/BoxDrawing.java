package org.backplane.devices.vga;

import java.util.EnumSet;
import java.util.Set;

/** Makes the glyphs of lines, blocks and shades, eight dots wide. */
final class BoxDrawing {
    /** A line from the middle of a glyph to one of its edges, and the characters that have it once and twice. */
    private enum Arm {
        UP(0, -1, "│┤╡╛└┴├┼╞╧╘╪┘", "╢╣║╝╜╟╚╩╠╬╨╙╫"),
        RIGHT(1, 0, "└┴┬├─┼╟╨╥╙╓╫┌", "╞╚╔╩╦╠═╬╧╤╘╒╪"),
        DOWN(0, 1, "│┤╡╕┐┬├┼╞╤╒╪┌", "╢╖╣║╗╟╔╦╠╬╥╓╫"),
        LEFT(-1, 0, "┤╢╖╜┐┴┬─┼╨╥╫┘", "╡╕╣╗╝╛╩╦═╬╧╤╪");

        private final int dx;
        private final int dy;
        private final String once;
        private final String twice;

        Arm(int dx, int dy, String once, String twice) {
            this.dx = dx;
            this.dy = dy;
            this.once = once;
            this.twice = twice;
        }

        Arm opposite() {
            return switch (this) {
                case UP -> DOWN;
                case RIGHT -> LEFT;
                case DOWN -> UP;
                case LEFT -> RIGHT;
            };
        }
    }

    private final Set<Arm> singles = EnumSet.noneOf(Arm.class);
    private final Set<Arm> doubles = EnumSet.noneOf(Arm.class);
    private final int[] rows;

    private BoxDrawing(char character, int height) {
        rows = new int[height];
        for (Arm arm : Arm.values()) {
            if (arm.once.indexOf(character) >= 0) {
                singles.add(arm);
            } else if (arm.twice.indexOf(character) >= 0) {
                doubles.add(arm);
            }
        }
    }

    /** Blank for any other character. */
    static int[] glyph(char character, int height) {
        int[] rows = new BoxDrawing(character, height).lines();
        for (int y = 0; y < height; y++) {
            rows[y] |= switch (character) {
                case '░' -> 0x88 >> (2 * (y % 2));
                case '▒' -> 0xaa >> y % 2;
                case '▓' -> 0xff ^ 0x88 >> (2 * (y % 2));
                case '█' -> 0xff;
                case '▄' -> y < height / 2 ? 0 : 0xff;
                case '▀' -> y < height / 2 ? 0xff : 0;
                case '▌' -> 0xf0;
                case '▐' -> 0x0f;
                default -> 0;
            };
        }
        return rows;
    }

    /** A double line is a wide one with its middle taken out, which also makes its corners right. */
    private int[] lines() {
        for (Arm arm : doubles) {
            stroke(arm, turnsACorner(arm) ? -1 : 0, 1, true);
        }
        for (Arm arm : singles) {
            stroke(arm, 0, 0, true);
        }
        for (Arm arm : doubles) {
            stroke(arm, turnsACorner(arm) || doubles.contains(arm.opposite()) ? 0 : 1, 0, false);
        }
        for (Arm arm : singles) {
            if (singles.contains(arm.opposite())) {
                stroke(arm, 0, 0, true);
            }
        }
        return rows;
    }

    private boolean turnsACorner(Arm arm) {
        return doubles.stream().anyMatch(other -> other != arm && other != arm.opposite());
    }

    private void stroke(Arm arm, int from, int radius, boolean ink) {
        for (int along = from; along < rows.length; along++) {
            for (int across = -radius; across <= radius; across++) {
                int x = 3 + along * arm.dx + across * arm.dy;
                int y = rows.length / 2 - 1 + along * arm.dy + across * arm.dx;
                if (x >= 0 && x < 8 && y >= 0 && y < rows.length) {
                    rows[y] = ink ? rows[y] | 0x80 >> x : rows[y] & ~(0x80 >> x);
                }
            }
        }
    }
}
