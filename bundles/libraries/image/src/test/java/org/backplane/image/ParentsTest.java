package org.backplane.image;

import static org.assertj.core.api.Assertions.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.image.ImageOptions.READ_ONLY;
import static org.backplane.image.ImageOptions.WRITABLE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.backplane.image.host.FileNames;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.*;
import org.junit.jupiter.params.provider.ValueSource;

class ParentsTest extends InFolder {
    private final byte[] data = random(1, MIB);

    @Test
    void aChainOfMixedFormatsAndSizesReadsAsInQemu() throws IOException {
        Files.write(file("base.raw"), random(2, 3 * MIB + 512));
        qemuImg("create -f qcow2 -b base.raw -F raw middle.qcow2 2M");
        qemuImg("create -f qcow2 -b middle.qcow2 -F qcow2 top.qcow2 4M");
        write(file("middle.qcow2"), MIB - 512, random(3, 70 * KIB));
        write(file("top.qcow2"), 2 * MIB - 512, random(4, KIB));
        qemuImg("convert -O raw top.qcow2 flat.raw");

        assertThat(contents(file("top.qcow2"))).isEqualTo(Files.readAllBytes(file("flat.raw")));
        try (Image image = Image.open(file("top.qcow2"), READ_ONLY)) {
            assertThat(image.files()).map(FileNames::nameOf).containsExactly("top.qcow2", "middle.qcow2", "base.raw");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void aMissingParentIsReportedAndCanBeNamed(String format) throws IOException {
        Path child = createChild("child." + format, base("base." + format));
        Path moved = Files.move(
                file("base." + format), Files.createDirectory(file("away")).resolve("moved." + format));

        assertRefused(child, "child." + format, "missing", "parent=");
        assertThat(contents(child, READ_ONLY.withParents(List.of(moved)))).startsWith(data);
        assertRefused(moved, READ_ONLY.withParents(List.of(child)), "no differencing image");
    }

    @ParameterizedTest
    @ValueSource(strings = {"vdi", "vhd", "vmdk"})
    void anotherImageInTheParentsPlaceIsRefused(String format) throws IOException {
        Path child = createChild("child." + format, base("base." + format));
        Files.move(base("other." + format), file("base." + format), StandardCopyOption.REPLACE_EXISTING);

        assertRefused(
                child, READ_ONLY.withParents(List.of(file("base." + format))), "child." + format, "base." + format);
    }

    @ParameterizedTest
    @ValueSource(strings = {"vdi", "vmdk"})
    void aParentThatWasWrittenSinceIsRefused(String format) throws IOException {
        Path child = createChild("child." + format, base("base." + format));
        write(file("base." + format), 0, new byte[512]);

        assertRefused(child, "base." + format, "has changed");
    }

    @Test
    void aLoopIsRefused() throws IOException {
        qemuImg("create -f qcow2 -u -b b.qcow2 -F qcow2 a.qcow2 1M");
        qemuImg("create -f qcow2 -u -b link.qcow2 -F qcow2 b.qcow2 1M");
        Files.createLink(file("link.qcow2"), file("a.qcow2"));

        assertRefused(file("a.qcow2"), WRITABLE, "a.qcow2", "loop");
    }

    @ParameterizedTest
    @ValueSource(strings = {"../secret.raw", "..\\secret.raw", "link.raw", "up/secret.raw", "FOLDER/secret.raw"})
    void aParentOutsideTheFolderNeedsLeave(String name) throws IOException {
        Path secret = base("secret.raw");
        Path inner = Files.createDirectory(file("inner"));
        Files.createSymbolicLink(inner.resolve("link.raw"), secret);
        Files.createSymbolicLink(inner.resolve("up"), folder);
        qemuImg("create -f qcow2 -u -b " + name.replace("FOLDER", folder.toString()) + " -F raw inner/child.qcow2 1M");
        Path child = inner.resolve("child.qcow2");

        assertRefused(child, "child.qcow2", "outside", "allow=" + folder.toRealPath());
        assertThat(contents(child, READ_ONLY.withAllowed(List.of(folder)))).isEqualTo(data);
    }

    @Test
    void anExtentOutsideTheFolderNeedsLeave() throws IOException {
        Path secret = base("secret.raw");
        Files.createDirectory(file("inner"));
        qemuImg("create -f vmdk -o subformat=monolithicFlat inner/disk.vmdk 1M");
        Files.delete(file("inner/disk-flat.vmdk"));
        assertRefused(file("inner/disk.vmdk"), "disk-flat.vmdk", "missing");
        Files.createSymbolicLink(file("inner/disk-flat.vmdk"), secret);

        assertRefused(file("inner/disk.vmdk"), "disk-flat.vmdk", "outside");
        assertThat(contents(file("inner/disk.vmdk"), READ_ONLY.withAllowed(List.of(folder))))
                .isEqualTo(data);
    }

    @ParameterizedTest
    @ValueSource(strings = {"C:\\VMs\\base.raw", "c:/VMs/BASE.RAW", ".\\base.raw", "\\\\server\\share\\Base.raw"})
    void aParentWithAWindowsPathIsFoundBesideTheChild(String name) throws IOException {
        base("base.raw");
        qemuImg("create -f qcow2 -u -b " + name + " -F raw child.qcow2 1M");

        assertThat(contents(file("child.qcow2"))).isEqualTo(data);
    }

    @Test
    void aNamesakeIsNotTakenForAParentThatCannotBeChecked() throws IOException {
        base("base.raw");
        qemuImg("create -f qcow2 -u -b gone/base.raw -F raw child.qcow2 1M");

        assertRefused(file("child.qcow2"), "gone/base.raw", "missing");
    }

    @Test
    void virtualBoxsSnapshotsAreFoundByTheirIds() throws IOException {
        Path first = createChild("Snapshots/{1}.vdi", base("machine.vdi"));
        Path second = createChild("Snapshots/{2}.vdi", first);
        create("Snapshots/stranger.vdi", MIB);
        Files.write(file("Snapshots/broken.vdi"), new byte[100]);

        assertRefused(second, "{1}.vdi", "allow=" + folder.toRealPath());
        assertThat(contents(second, READ_ONLY.withAllowed(List.of(folder)))).isEqualTo(data);
        assertThat(contents(second, READ_ONLY.withParents(List.of(first, file("machine.vdi")))))
                .isEqualTo(data);
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void namesNeedNotBeAscii(String format) throws IOException {
        Path base = FileNames.resolve(folder, "größe 基." + format);
        Path child = FileNames.resolve(folder, "дитя." + format);
        NewImage.at(base).withVariant(format.equals("vmdk") ? "flat" : null).create(MIB);
        write(base, 0, data);
        try (Image below = Image.open(base, READ_ONLY)) {
            NewImage.at(child).create(below.size(), below);
        }

        assertThat(contents(child)).startsWith(data);
        assertThat(base.toUri().getRawPath()).endsWith("/gr%C3%B6%C3%9Fe%20%E5%9F%BA." + format);
    }

    private Path base(String name) throws IOException {
        write(create(name, MIB), 0, data);
        return file(name);
    }
}
