package org.backplane.frontends.guest;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.guest.Progress;
import org.backplane.frontends.guest.debian.Deb;
import org.backplane.frontends.guest.debian.PackageEntry;
import org.backplane.frontends.guest.debian.PackageIndex;
import org.backplane.frontends.guest.debian.PackageSource;
import org.tukaani.xz.BasicArrayCache;
import org.tukaani.xz.XZInputStream;

/** What all demo guests share, as a folder on the host: the kernel, a choice of its modules, and busybox. */
record Base(Path folder) {
    static final String MODULE_LIST = "modules.txt";

    private static final String PLAIN_KERNEL_PACKAGE =
            "linux-image-\\d[\\d.]*(-\\d+|\\+deb\\d+[\\d+]*)?-amd64(-unsigned)?";
    private static final Pattern KERNEL = Pattern.compile("/boot/vmlinuz-([\\w.+~-]+)");
    private static final Pattern MODULE = Pattern.compile("(?:/usr)?/lib/modules/.*/([\\w-]+)\\.ko(\\.xz)?");

    /** The packages that a base is made of. */
    static List<PackageEntry> packages(PackageSource source, PackageIndex index) throws IOException {
        Optional<PackageEntry> kernel =
                index.find("linux-image-amd64").or(() -> index.newestMatching(PLAIN_KERNEL_PACKAGE));
        if (kernel.isEmpty() || index.find("busybox-static").isEmpty()) {
            throw new IOException(
                    "the demo guest needs Debian's " + (kernel.isEmpty() ? "linux-image-amd64" : "busybox-static")
                            + ", which " + source.name() + " does not have. " + PackageSource.HOW_TO_NAME_ONE);
        }
        return index.resolve(
                List.of(kernel.get().name(), "busybox-static"), name -> !name.matches("linux-image-\\d.*"));
    }

    Path kernel() {
        return folder.resolve("vmlinuz");
    }

    Path busybox() {
        return folder.resolve("busybox");
    }

    /** The contents of {@code /lib/modules/RELEASE}. */
    Path modules() {
        return folder.resolve("modules");
    }

    String release() throws IOException {
        return Files.readString(folder.resolve("release"));
    }

    boolean isWhole() {
        return kernel().toFile().length() > 0
                && busybox().toFile().length() > 0
                && Files.exists(modules().resolve(KernelModules.DEPENDENCIES));
    }

    void unpack(List<Deb> packages, Progress progress) throws IOException {
        // Which modules are needed is known only when all have been seen.
        Path allModules = Files.createDirectory(folder.resolve("all-modules"));
        Files.createDirectory(modules());
        Unpacking.visit("Unpacking the kernel", packages, progress, (path, entry, content) -> {
            if (entry.isFile() && entry.getSize() > 0) {
                keep(path, content, allModules);
            }
        });
        List<String> wanted = Arrays.asList(
                Resources.text(MODULE_LIST).replaceAll("#.*", "").strip().split("\\s+"));
        KernelModules.install(wanted, allModules, modules());
        Cache.delete(allModules);
        if (!isWhole()) {
            throw new IOException("the packages lack /boot/vmlinuz or /bin/busybox. " + PackageSource.HOW_TO_NAME_ONE);
        }
    }

    private void keep(String path, InputStream content, Path allModules) throws IOException {
        Matcher kernel = KERNEL.matcher(path);
        Matcher module = MODULE.matcher(path);
        if (kernel.matches()) {
            Files.copy(content, kernel());
            Files.writeString(folder.resolve("release"), kernel.group(1));
        } else if (module.matches()) {
            Files.copy(
                    module.group(2) == null ? content : new XZInputStream(content, BasicArrayCache.getInstance()),
                    allModules.resolve(KernelModules.fileName(module.group(1))),
                    StandardCopyOption.REPLACE_EXISTING);
        } else if (path.equals("/bin/busybox") || path.equals("/usr/bin/busybox")) {
            Files.copy(content, busybox());
        }
    }
}
