package org.backplane.drivers.sharedfolders;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.drivers.sharedfolders.Guest.CHAIN;
import static org.backplane.drivers.sharedfolders.Guest.WRITE;
import static org.backplane.drivers.sharedfolders.Guest.descriptorsIn;
import static org.backplane.drivers.sharedfolders.Guest.map;
import static org.backplane.drivers.sharedfolders.Guest.share;
import static org.backplane.drivers.sharedfolders.Guest.view;

import java.io.IOException;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.bench.HgcmClient;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.junit.jupiter.api.Test;

class MappingsTest extends ShareFixture {
    @Test
    void anAutomounterLearnsNameMountPointAndFlags() {
        share(bench, "año", folder, "automount", "readonly", "mount-point=/srv/x");
        assertThat(roots(0)).hasSize(2);
        int root = roots(0x10).getFirst();
        HgcmClient.Call info = guest.client.call(Functions.QUERY_MAP_INFO, root, room(100), room(100), 0L, 0);
        assertThat(info.status()).isZero();
        assertThat(text(info.bytes(1), UTF_8)).isEqualTo("año");
        assertThat(text(info.bytes(2), UTF_8)).isEqualTo("/srv/x");
        assertThat(info.number(3)).isEqualTo(2);
        assertThat(new Guest(driver, "año").root).isEqualTo(root);
    }

    @Test
    void namesAreUtf16UnlessTheClientSaysOtherwise() {
        HgcmClient plain = driver.connect("VBoxSharedFolders");
        HgcmClient.Call name = plain.call(Functions.QUERY_MAP_NAME, guest.root, room(12));
        assertThat(name.status()).isZero();
        assertThat(text(name.bytes(1), UTF_16LE)).isEqualTo("share");
        assertThat(plain.call(Functions.QUERY_MAP_NAME, guest.root, room(11)).status())
                .isEqualTo(HgcmStatus.BUFFER_OVERFLOW);
        assertThat(map(plain, "share").status()).isEqualTo(HgcmStatus.NOT_SUPPORTED);
    }

    @Test
    void aWaitEndsWhenAShareComesOrGoesAndOnlyThen() {
        HgcmClient.Call wait = startWait();
        bench.reload(CHAIN + "/shared-folders");
        bench.reload(CHAIN + "/folder");
        bench.rebuild();
        assertThat(wait.isDone()).isFalse();
        share(bench, "second", folder);
        assertThat(wait.status()).isZero();

        wait = startWait();
        bench.machine().remove(CHAIN, "folder");
        assertThat(wait.status()).isZero();
        assertThat(roots(0)).containsExactly(new Guest(driver, "second").root);
    }

    @Test
    void waitsAreBoundedAndCanBeCancelled() {
        List<HgcmClient.Call> waits =
                Stream.generate(this::startWait).limit(SharedFolders.MAX_WAITS).toList();
        assertThat(startWait().status()).isEqualTo(HgcmStatus.OUT_OF_RESOURCES);
        assertThat(waits.getFirst().cancel()).isTrue();
        guest.client.call(Functions.CANCEL_MAPPINGS_CHANGES_WAITS);
        assertThat(waits.getLast().status()).isEqualTo(SharedFolders.CANCELLED);

        guest.client.call(Functions.CANCEL_MAPPINGS_CHANGES_WAITS);
        assertThat(guest.client.call(Functions.WAIT_FOR_MAPPINGS_CHANGES, 0).status())
                .isEqualTo(SharedFolders.CANCELLED);
        assertThat(startWait().isDone()).isFalse();
    }

    @Test
    void theGuestSeesABoundedNumberOfShares() {
        for (int count = 1; count <= SharedFolders.MAX_SHARES; count++) {
            share(bench, "share" + count, folder);
        }
        assertThat(roots(0)).hasSize(SharedFolders.MAX_SHARES).contains(guest.root);
        HgcmClient.Call tooFew = guest.client.call(Functions.QUERY_MAPPINGS, 0, 1000, new byte[8]);
        assertThat(tooFew.status()).isEqualTo(-HgcmStatus.BUFFER_OVERFLOW);
        assertThat(tooFew.number(1)).isEqualTo(SharedFolders.MAX_SHARES);
        assertThat(map(guest.client, "other").status()).isEqualTo(FileErrors.FILE_NOT_FOUND);
    }

    @Test
    void aMountOfARemovedShareGetsErrorsAndNeverReachesAnother() throws IOException {
        long file = guest.open("/a", WRITE);
        HgcmClient.Call underWay = guest.startWrite(file, 0, new byte[4 << 20]);
        bench.machine().remove(CHAIN, "folder");
        assertThat(underWay.status()).isZero();
        assertThat(descriptorsIn(folder)).isZero();

        share(bench, "share", folder);
        new Guest(driver, "share").open("/b", WRITE);
        assertThat(guest.write(file, 0, "late")).isEqualTo(FileErrors.DEV_IO_ERROR);
        assertThat(guest.lookUp("/").status()).isEqualTo(FileErrors.DEV_IO_ERROR);
        assertThat(guest.client.call(Functions.UNMAP_FOLDER, guest.root).status())
                .isZero();
    }

    @Test
    void aBadShareIsRefusedWithItsCause() throws IOException {
        Path file = file("a", "");
        assertThatThrownBy(() -> share(bench, "x", file))
                .isInstanceOf(BadInputException.class)
                .hasMessageEndingWith("a: it is not a folder");
        assertThatThrownBy(() -> share(bench, "x", folder.resolve("b"))).hasMessageEndingWith("b: no such folder");
        assertThatThrownBy(() -> share(bench, "", folder)).hasMessageContaining("name must be 1 to 255 bytes");
    }

    @Test
    void aHostFolderMayHaveAnyNameInAnyLocale() throws IOException {
        Path named = Files.createDirectory(Path.of(URI.create(outside.toUri() + "2%C2%BAAno")));
        share(bench, "x", outside + "/2ºAno");
        new Guest(driver, "x").open("/a", WRITE);
        assertThat(named.resolve("a")).exists();
    }

    private HgcmClient.Call startWait() {
        HgcmClient.Call now = guest.client.call(Functions.WAIT_FOR_MAPPINGS_CHANGES, 0);
        assertThat(now.status()).isZero();
        return guest.client.call(Functions.WAIT_FOR_MAPPINGS_CHANGES, (int) now.number(0));
    }

    private List<Integer> roots(int flags) {
        HgcmClient.Call call = guest.client.call(Functions.QUERY_MAPPINGS, flags, 64, new byte[512]);
        assertThat(call.status()).isZero();
        return IntStream.range(0, (int) call.number(1))
                .mapToObj(index -> view(call.bytes(2)).getInt(8 * index + 4))
                .toList();
    }

    private static byte[] room(int size) {
        return Wire.allocate(4 + size).putChar((char) size).array();
    }

    private static String text(byte[] string, Charset charset) {
        return new String(string, 4, view(string).getChar(2), charset);
    }
}
