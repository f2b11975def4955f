package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.backplane.api.guest.Progress;
import org.backplane.frontends.guest.debian.Deb;

/** The files of a demo guest, with {@code /bin}, {@code /sbin} and {@code /lib} merged into {@code /usr} as in Debian. */
final class RootFileSystem {
    private static final List<String> MERGED = List.of("bin", "sbin", "lib", "lib32", "lib64", "libx32");
    private static final Pattern IN_MERGED = Pattern.compile("/(" + String.join("|", MERGED) + ")(/.*)?");
    private static final Pattern DOCUMENTATION = Pattern.compile("/usr/share/(doc|man|info|locale|lintian|bug)/.*");
    /** Each is the resource of its name. */
    private static final List<String> SCRIPTS = List.of(
            "/init",
            "/etc/profile",
            "/usr/bin/hgcm",
            "/usr/bin/lspci",
            "/usr/bin/property",
            "/usr/sbin/shutdown",
            "/usr/libexec/backplane/commands",
            "/usr/libexec/backplane/hotplug",
            "/usr/libexec/backplane/network",
            "/usr/libexec/backplane/port",
            "/usr/libexec/backplane/screen",
            "/usr/libexec/backplane/shares");

    private static final int PERMISSIONS = 07777;
    private static final int MAX_JINFO_SIZE = 1 << 16;

    private final Initramfs root;
    private final Alternatives alternatives = new Alternatives();

    private RootFileSystem(Initramfs root) {
        this.root = root;
    }

    /** Writes an initramfs, and returns the RAM that its files take. */
    static long write(Path file, Base base, List<Deb> packages, Progress progress) throws IOException {
        try (Initramfs root = new Initramfs(file)) {
            RootFileSystem files = new RootFileSystem(root);
            files.addBase(base);
            files.addPackages(packages, progress);
            files.addWhatPackagesLack();
            return root.unpackedSize();
        }
    }

    /** The text files that come from no package, by their paths. */
    static SortedMap<String, String> ownFiles() throws IOException {
        SortedMap<String, String> files = new TreeMap<>(Map.of(
                "/etc/passwd", "root:x:0:0:root:/root:/bin/sh\nnobody:x:65534:65534:nobody:/:/bin/false\n",
                "/etc/group", "root:x:0:\nnogroup:x:65534:\n",
                // Without a type, mount tries these, and so has their modules loaded.
                "/etc/filesystems", "ext4\nvfat\niso9660\n",
                "/etc/hosts", "127.0.0.1 localhost backplane\n::1 localhost\n"));
        for (String script : SCRIPTS) {
            files.put(script, Resources.text(script.substring(script.lastIndexOf('/') + 1) + ".sh"));
        }
        return files;
    }

    private void addBase(Base base) throws IOException {
        for (String name : MERGED) {
            root.folder("/usr/" + name, 0755);
            root.link("/" + name, "usr/" + name);
        }
        for (String folder : List.of("/proc", "/sys", "/mnt", "/run", "/root")) {
            root.folder(folder, 0755);
        }
        root.folder("/tmp", 01777);
        root.folder("/var/tmp", 01777);
        root.characterDevice("/dev/console", 5, 1);
        root.file("/usr/bin/busybox", 0755, base.busybox());
        String modules = "/usr/lib/modules/" + base.release() + "/";
        try (Stream<Path> files = Files.list(base.modules())) {
            for (Path file : files.sorted().toList()) {
                root.file(modules + file.getFileName(), 0644, file);
            }
        }
    }

    private void addPackages(List<Deb> packages, Progress progress) throws IOException {
        if (packages.isEmpty()) {
            return;
        }
        Unpacking.visit("Unpacking the packages", packages, progress, this::addPackaged);
        for (Deb deb : packages) {
            alternatives.readScript(deb.controlFile("postinst"));
        }
        for (Alternatives.Link link : alternatives.best()) {
            if (root.has(merged(link.target()))) {
                root.link(merged(link.path()), link.target());
            }
        }
        root.file(
                "/etc/backplane-packages",
                0644,
                packages.stream().map(deb -> deb.file().getFileName() + "\n").collect(Collectors.joining()));
    }

    private void addPackaged(String packagedPath, TarArchiveEntry entry, InputStream content) throws IOException {
        String path = merged(packagedPath);
        if (DOCUMENTATION.matcher(path).matches()) {
            return;
        }
        if (entry.isDirectory()) {
            root.folder(path, entry.getMode() & PERMISSIONS);
        } else if (entry.isSymbolicLink() || entry.isLink()) {
            addLink(packagedPath, entry);
        } else if (path.endsWith(".jinfo")) {
            String text = new String(content.readNBytes(MAX_JINFO_SIZE), UTF_8);
            alternatives.readJinfo(text);
            root.file(path, 0644, text);
        } else if (entry.isFile()) {
            root.file(path, entry.getMode() & PERMISSIONS, entry.getSize(), content);
        }
    }

    /** A hard link becomes a symbolic one. A link from {@code /usr/bin/x} to {@code /bin/x} would now hide its target. */
    private void addLink(String packagedPath, TarArchiveEntry entry) throws IOException {
        String path = merged(packagedPath);
        String name = entry.getLinkName();
        boolean relative = entry.isSymbolicLink() && !name.startsWith("/");
        String target = merged(relative ? packagedPath + "/../" + name : name);
        if (!target.equals(path)) {
            root.link(path, relative && !name.contains("..") ? name : target);
        }
    }

    private void addWhatPackagesLack() throws IOException {
        for (Map.Entry<String, String> file : ownFiles().entrySet()) {
            root.file(file.getKey(), file.getValue().startsWith("#!") ? 0755 : 0644, file.getValue());
        }
        root.link("/usr/sbin/modprobe", "/usr/bin/busybox"); // where the kernel looks for it
        root.link("/usr/sbin/hwclock", "/usr/bin/busybox"); // where qemu-guest-agent does
        root.link("/var/run", "/run");
        root.file("/usr/libexec/backplane/hgcm-call", 0755, HgcmProgram.build());
        root.file("/usr/libexec/backplane/catch-up", 0755, ClockProgram.build());
    }

    private static String merged(String path) {
        String normal = Deb.normalize(path);
        return IN_MERGED.matcher(normal).matches() ? "/usr" + normal : normal;
    }
}
