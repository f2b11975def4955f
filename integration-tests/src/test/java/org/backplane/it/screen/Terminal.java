package org.backplane.it.screen;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.backplane.api.display.Picture;
import org.backplane.api.machine.Machine;

/**
 * Reads text off a screen without knowing its font: a line shows a text if its cells are blank where the text has spaces,
 * and equal just where the text has equal letters. Each is a grid of cells of one size, from one corner on.
 */
public record Terminal(int cellWidth, int cellHeight, int left, int top) {
    public static final Terminal VGA = new Terminal(9, 16, 0, 0);
    public static final Terminal FBCON = new Terminal(8, 16, 0, 0);
    public static final Terminal OVMF = new Terminal(8, 19, 0, 5);
    public static final Terminal GFXTERM = new Terminal(8, 16, 10, 10);

    /** A cell's colours, and the pixels that are not its paper, a row in each number. */
    public record Cell(int paper, int ink, List<Integer> rows) {
        boolean isBlank() {
            return paper == ink;
        }
    }

    /** A text, in the picture that shows it. */
    public record Sight(Picture picture, List<Cell> cells) {
        public Cell first() {
            return cells.getFirst();
        }
    }

    /** Waits until a machine's screen shows a text. */
    public Sight awaitText(Machine machine, String text, String name) throws IOException {
        return Sights.await(machine, name, picture -> find(picture, text));
    }

    private Optional<Sight> find(Picture picture, String text) {
        for (int y = top; y + cellHeight <= picture.height(); y += cellHeight) {
            List<Cell> line = new ArrayList<>();
            for (int x = left; x + cellWidth <= picture.width(); x += cellWidth) {
                line.add(cellAt(picture, x, y));
            }
            for (int start = 0; start + text.length() <= line.size(); start++) {
                List<Cell> cells = line.subList(start, start + text.length());
                if (spell(cells, text)) {
                    return Optional.of(new Sight(picture, cells));
                }
            }
        }
        return Optional.empty();
    }

    private static boolean spell(List<Cell> cells, String text) {
        return IntStream.range(0, text.length())
                .allMatch(index -> cells.get(index).isBlank() == (text.charAt(index) == ' ')
                        && cells.indexOf(cells.get(index)) == text.indexOf(text.charAt(index)));
    }

    private Cell cellAt(Picture picture, int x, int y) {
        int paper = picture.pixel(x, y);
        int ink = paper;
        List<Integer> rows = new ArrayList<>();
        for (int row = 0; row < cellHeight; row++) {
            int bits = 0;
            for (int column = 0; column < cellWidth; column++) {
                int pixel = picture.pixel(x + column, y + row);
                bits = bits << 1 | (pixel == paper ? 0 : 1);
                ink = pixel == paper ? ink : pixel;
            }
            rows.add(bits);
        }
        return new Cell(paper & ~Picture.OPAQUE, ink & ~Picture.OPAQUE, rows);
    }
}
