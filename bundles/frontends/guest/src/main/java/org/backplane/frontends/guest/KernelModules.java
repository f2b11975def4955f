package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.SequencedSet;

/** Does the work of {@code depmod}, whose tables Debian leaves to an installation script. */
final class KernelModules {
    static final String DEPENDENCIES = "modules.dep";
    static final String ALIASES = "modules.alias";

    private static final int E_SHOFF = 0x28;
    private static final int E_SHNUM = 0x3c;
    private static final int E_SHSTRNDX = 0x3e;
    private static final int SECTION_HEADER_SIZE = 64;
    private static final int SH_OFFSET = 0x18;
    private static final int SH_SIZE = 0x20;
    private static final String MODINFO = ".modinfo\0";

    private final Path from;
    private final Path into;

    /** For each installed module, all that it needs, in the order of loading. */
    private final Map<String, SequencedSet<String>> needs = new HashMap<>();

    private final List<String> dependencyLines = new ArrayList<>();
    private final List<String> aliasLines = new ArrayList<>();

    private KernelModules(Path from, Path into) {
        this.from = from;
        this.into = into;
    }

    /** Moves modules and those that they depend on, and writes their tables. One that a kernel lacks is left out. */
    static void install(List<String> names, Path from, Path into) throws IOException {
        KernelModules modules = new KernelModules(from, into);
        for (String name : names) {
            modules.install(fileName(name));
        }
        Files.write(into.resolve(DEPENDENCIES), modules.dependencyLines);
        Files.write(into.resolve(ALIASES), modules.aliasLines);
    }

    static String fileName(String module) {
        return module.replaceAll("\\W", "_") + ".ko";
    }

    private void install(String file) throws IOException {
        if (!Files.exists(from.resolve(file))) {
            return;
        }
        SequencedSet<String> needed = new LinkedHashSet<>();
        for (String fact : modinfo(Files.move(from.resolve(file), into.resolve(file)))) {
            if (fact.startsWith("alias=")) {
                aliasLines.add("alias " + fact.substring("alias=".length()) + " " + file.replace(".ko", ""));
            } else if (fact.startsWith("depends=")) {
                for (String name : fact.substring("depends=".length()).split(",", -1)) {
                    String dependency = fileName(name);
                    install(dependency);
                    SequencedSet<String> indirect = needs.get(dependency);
                    if (indirect != null) {
                        needed.addAll(indirect);
                        needed.add(dependency);
                    }
                }
            }
        }
        needs.put(file, needed);
        dependencyLines.add((file + ": " + String.join(" ", needed.reversed())).strip());
    }

    /** The {@code key=value} strings of a module's ELF section {@code .modinfo}. */
    private static List<String> modinfo(Path module) throws IOException {
        byte[] bytes = Files.readAllBytes(module);
        ByteBuffer elf = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        try {
            int headers = elf.getInt(E_SHOFF);
            int names = elf.getInt(headers + elf.getChar(E_SHSTRNDX) * SECTION_HEADER_SIZE + SH_OFFSET);
            for (int i = 0; i < elf.getChar(E_SHNUM); i++) {
                int header = headers + i * SECTION_HEADER_SIZE;
                if (new String(bytes, names + elf.getInt(header), MODINFO.length(), ISO_8859_1).equals(MODINFO)) {
                    String facts =
                            new String(bytes, elf.getInt(header + SH_OFFSET), elf.getInt(header + SH_SIZE), ISO_8859_1);
                    return Arrays.asList(facts.split("\0"));
                }
            }
            return List.of();
        } catch (IndexOutOfBoundsException e) {
            throw new IOException("the kernel's module " + module.getFileName() + " is damaged", e);
        }
    }
}
