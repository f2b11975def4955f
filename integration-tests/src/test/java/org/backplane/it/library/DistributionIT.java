package org.backplane.it.library;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import org.backplane.it.Build;
import org.backplane.launcher.Distribution;
import org.junit.jupiter.api.Test;

class DistributionIT {
    @Test
    void theResolverIsAskedAboutEveryOneOfOurBundles() throws IOException {
        List<String> ours = new ArrayList<>();
        for (Path file : Distribution.bundles()) {
            try (JarFile jar = new JarFile(file.toFile())) {
                ours.add(jar.getManifest().getMainAttributes().getValue("Bundle-SymbolicName"));
            }
        }
        ours.removeIf(name -> !name.startsWith("org.backplane."));
        String description = Files.readString(Build.checkout().resolve("cnf/distribution.bndrun"));

        assertThat(Pattern.compile("id=(org\\.backplane[\\w.]+)")
                        .matcher(description)
                        .results()
                        .map(id -> id.group(1)))
                .isNotEmpty()
                .containsExactlyInAnyOrderElementsOf(ours);
    }
}
