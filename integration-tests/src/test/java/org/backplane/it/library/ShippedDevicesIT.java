package org.backplane.it.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.backplane.api.device.DeviceType;
import org.backplane.bench.DeviceContract;
import org.backplane.it.Build;
import org.backplane.it.EchoKernel;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Holds every device type under {@code bundles/} to the contract. It finds them as SCR does, so none can be forgotten. */
class ShippedDevicesIT {
    private static final Pattern IMPLEMENTATION = Pattern.compile("<implementation class=\"([^\"]+)\"");

    @TempDir
    Path directory;

    @TestFactory
    Stream<DynamicNode> everyTypeKeepsTheContract() throws Exception {
        // Only a type with a required key needs a line here.
        Map<String, String> settings = Map.of(
                "firmware",
                "image=" + Files.write(directory.resolve("rom"), new byte[256 << 10]),
                "direct-boot",
                "kernel=" + EchoKernel.writeTo(directory.resolve("kernel")));
        List<Path> jars = builtBundles();
        List<URL> urls = new ArrayList<>();
        for (Path jar : jars) {
            urls.add(jar.toUri().toURL());
        }
        URLClassLoader loader =
                new URLClassLoader(urls.toArray(URL[]::new), getClass().getClassLoader());
        List<DeviceType> types = new ArrayList<>();
        for (Path jar : jars) {
            for (String component : deviceComponents(jar)) {
                types.add(loader.loadClass(component)
                        .asSubclass(DeviceType.class)
                        .getConstructor()
                        .newInstance());
            }
        }
        assertThat(types).extracting(type -> type.info().name()).contains("apic", "uart", "edu");
        return types.stream()
                .map(type -> dynamicTest(type.info().name(), () -> {
                    String[] words =
                            Stream.ofNullable(settings.get(type.info().name())).toArray(String[]::new);
                    DeviceContract.of(type, words).check();
                }));
    }

    private static List<Path> builtBundles() throws IOException {
        try (Stream<Path> files = Files.find(
                Build.checkout().resolve("bundles"),
                4,
                (file, _) ->
                        file.toString().endsWith(".jar") && file.getParent().endsWith("target"))) {
            return files.sorted().toList();
        }
    }

    private static List<String> deviceComponents(Path bundle) throws IOException {
        List<String> classes = new ArrayList<>();
        try (JarFile jar = new JarFile(bundle.toFile())) {
            for (var entry : jar.stream()
                    .filter(file -> file.getName().matches("OSGI-INF/.*\\.xml"))
                    .toList()) {
                String description = new String(jar.getInputStream(entry).readAllBytes(), StandardCharsets.UTF_8);
                Matcher implementation = IMPLEMENTATION.matcher(description);
                if (description.contains("<provide interface=\"" + DeviceType.class.getName())
                        && implementation.find()) {
                    classes.add(implementation.group(1));
                }
            }
        }
        return classes;
    }
}
