package org.backplane.launcher.cli;

import com.google.gson.GsonBuilder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.backplane.image.Member;
import org.backplane.image.host.FileNames;
import org.jspecify.annotations.Nullable;

/**
 * What {@code disk info} says. The names of the components are the keys of {@code --json}, which scripts rely on.
 *
 * @param size what a guest sees, in bytes
 * @param usedBytes the length of its files without their holes
 */
record ImageView(
        String file,
        String format,
        String variant,
        long size,
        long usedBytes,
        @Nullable String id,
        Map<String, String> details,
        List<String> files,
        @Nullable ImageView parent) {

    static ImageView of(List<Member> chain) throws IOException {
        Member member = chain.getFirst();
        Map<String, String> details = new LinkedHashMap<>(member.layer().facts());
        String variant = Objects.requireNonNullElse(details.remove("variant"), "");
        return new ImageView(
                member.path().toString(),
                member.format().name(),
                variant,
                member.layer().size(),
                member.usedBytes(),
                member.layer().id().orElse(null),
                details,
                member.files().stream().map(Path::toString).toList(),
                chain.size() == 1 ? null : of(chain.subList(1, chain.size())));
    }

    String json() {
        return new GsonBuilder()
                        .setPrettyPrinting()
                        .disableHtmlEscaping()
                        .serializeNulls()
                        .create()
                        .toJson(this) + "\n";
    }

    /** A paragraph for each image of the chain. */
    String text() {
        StringBuilder text = new StringBuilder();
        text.append(line("file", file)).append(line("format", format)).append(line("variant", variant));
        text.append(line("size", bytes(size))).append(line("used", bytes(usedBytes)));
        if (id != null) {
            text.append(line("id", id));
        }
        details.forEach((name, value) -> text.append(line(name, value)));
        files.stream().skip(1).forEach(extent -> text.append(line("extent", extent)));
        if (parent != null) {
            text.append(line("parent", parent.file)).append('\n').append(parent.text());
        }
        return text.toString();
    }

    private static String line(String name, String value) {
        return "%-13s %s\n".formatted(name + ":", FileNames.printable(value));
    }

    private static String bytes(long count) {
        int power = Math.min(4, (63 - Long.numberOfLeadingZeros(count | 1)) / 10);
        return power == 0
                ? count + " bytes"
                : String.format(
                        Locale.ROOT,
                        "%.1f %ciB (%d bytes)",
                        count / Math.pow(1024, power),
                        "KMGT".charAt(power - 1),
                        count);
    }
}
