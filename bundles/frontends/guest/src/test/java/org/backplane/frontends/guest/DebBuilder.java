package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.commons.compress.archivers.ar.ArArchiveEntry;
import org.apache.commons.compress.archivers.ar.ArArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/** Makes small Debian packages. */
final class DebBuilder {
    private record Member(TarArchiveEntry entry, ByteArrayInputStream content) {}

    private final String name;
    private final List<Member> data = new ArrayList<>();
    private final List<Member> scripts = new ArrayList<>();
    private String control;

    DebBuilder(String name, String... fields) {
        this.name = name;
        control = "Package: " + name + "\nVersion: 1:1.0-1\nArchitecture: amd64\n";
        for (String field : fields) {
            control += field + "\n";
        }
    }

    static DebBuilder busybox() {
        return new DebBuilder("busybox-static").file("bin/busybox", "static busybox");
    }

    static DebBuilder kernel() {
        String modules = "lib/modules/6.1.0-9-amd64/kernel/";
        return new DebBuilder("linux-image-6.1.0-9-amd64", "Depends: kmod, linux-base (>= 4)")
                .file("boot/vmlinuz-6.1.0-9-amd64", "the kernel")
                .module(modules + "ahci.ko", "alias=pci:v00008086d00002922*", "depends=libahci")
                .module(modules + "libahci.ko", "depends=scsi-mod")
                .module(modules + "scsi-mod.ko", "depends=")
                .module(modules + "amdgpu.ko", "alias=pci:v00001002*", "depends=");
    }

    String name() {
        return name;
    }

    String control() {
        return control;
    }

    DebBuilder file(String path, String text) {
        data.add(member(path, text.getBytes(UTF_8)));
        return this;
    }

    DebBuilder symlink(String path, String target) {
        return link(path, target, TarConstants.LF_SYMLINK);
    }

    DebBuilder hardLink(String path, String target) {
        return link(path, "./" + target, TarConstants.LF_LINK);
    }

    DebBuilder postinst(String script) {
        scripts.add(member("postinst", script.getBytes(UTF_8)));
        return this;
    }

    Path writeTo(Path folder) throws IOException {
        List<Member> controlFiles = new ArrayList<>(scripts);
        controlFiles.add(member("control", control.getBytes(UTF_8)));
        Path file = Files.createDirectories(folder).resolve(name + ".deb");
        try (ArArchiveOutputStream ar = new ArArchiveOutputStream(Files.newOutputStream(file))) {
            for (Map.Entry<String, byte[]> part : List.of(
                    Map.entry("debian-binary", "2.0\n".getBytes(UTF_8)),
                    Map.entry("control.tar.xz", tar(controlFiles)),
                    Map.entry("data.tar.xz", tar(data)))) {
                ar.putArchiveEntry(new ArArchiveEntry(part.getKey(), part.getValue().length));
                ar.write(part.getValue());
                ar.closeArchiveEntry();
            }
        }
        return file;
    }

    static byte[] xz(byte[] bytes) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new XZOutputStream(packed, new LZMA2Options(0))) {
            out.write(bytes);
        }
        return packed.toByteArray();
    }

    /** An ELF file with two sections: the names of the sections, and {@code .modinfo}. */
    private DebBuilder module(String path, String... facts) {
        byte[] modinfo = String.join("\0", facts).getBytes(UTF_8);
        ByteBuffer elf = ByteBuffer.allocate(256 + modinfo.length).order(ByteOrder.LITTLE_ENDIAN);
        elf.putLong(0x28, 64).putChar(0x3c, (char) 2).putChar(0x3e, (char) 0);
        elf.putLong(64 + 0x18, 192).put(193, ".modinfo".getBytes(UTF_8));
        elf.putInt(128, 1)
                .putLong(128 + 0x18, 256)
                .putLong(128 + 0x20, modinfo.length)
                .put(256, modinfo);
        data.add(member(path, elf.array()));
        return this;
    }

    private DebBuilder link(String path, String target, byte kind) {
        TarArchiveEntry entry = new TarArchiveEntry("./" + path, kind);
        entry.setLinkName(target);
        data.add(new Member(entry, new ByteArrayInputStream(new byte[0])));
        return this;
    }

    private static Member member(String path, byte[] content) {
        TarArchiveEntry entry = new TarArchiveEntry("./" + path);
        entry.setSize(content.length);
        return new Member(entry, new ByteArrayInputStream(content));
    }

    private static byte[] tar(List<Member> members) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
            for (Member member : members) {
                tar.putArchiveEntry(member.entry);
                member.content.transferTo(tar);
                tar.closeArchiveEntry();
            }
        }
        return xz(bytes.toByteArray());
    }
}
