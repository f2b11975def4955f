package org.backplane.frontends.shell;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Text in columns that are as wide as their content. Nothing is wrapped or cut, so that grep finds it. */
final class Table {
    private final List<List<String>> rows = new ArrayList<>();
    private final Map<Integer, Integer> widths = new HashMap<>();

    Table row(Object... cells) {
        return row(List.of(cells));
    }

    /** A row's last cell may run on past its column. */
    Table row(List<?> cells) {
        List<String> row = cells.stream().map(String::valueOf).toList();
        for (int column = 0; column < row.size() - 1; column++) {
            widths.merge(column, row.get(column).length(), Math::max);
        }
        rows.add(row);
        return this;
    }

    @Override
    public String toString() {
        StringBuilder text = new StringBuilder();
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < row.size(); column++) {
                String cell = row.get(column);
                line.append(cell).repeat(' ', Math.max(0, widths.getOrDefault(column, 0) - cell.length()) + 2);
            }
            text.append(line.toString().stripTrailing()).append('\n');
        }
        return text.toString();
    }
}
