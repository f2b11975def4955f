package org.backplane.drivers.sharedfolders;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.drivers.sharedfolders.Guest.APPEND;
import static org.backplane.drivers.sharedfolders.Guest.ATTRIBUTES;
import static org.backplane.drivers.sharedfolders.Guest.DIRECTORY;
import static org.backplane.drivers.sharedfolders.Guest.EXCLUSIVE;
import static org.backplane.drivers.sharedfolders.Guest.EXISTING;
import static org.backplane.drivers.sharedfolders.Guest.READ;
import static org.backplane.drivers.sharedfolders.Guest.TRUNCATE;
import static org.backplane.drivers.sharedfolders.Guest.WRITE;
import static org.backplane.drivers.sharedfolders.Guest.descriptorsIn;
import static org.backplane.drivers.sharedfolders.Guest.string;
import static org.backplane.drivers.sharedfolders.Guest.view;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.bench.HgcmClient;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FilesTest extends ShareFixture {
    @Test
    void aFileIsWrittenReadAndCut() {
        long file = guest.open("/a", READ | WRITE);
        assertThat(guest.write(file, 0, "hello world")).isZero();
        assertThat(guest.read(file, 6)).isEqualTo("world");
        assertThat(guest.read(file, 100)).isEmpty();
        assertThat(guest.setSize(file, 5)).isZero();
        assertThat(guest.client.call(Functions.FLUSH, guest.root, file).status())
                .isZero();
        assertThat(folder.resolve("a")).hasContent("hello");

        guest.open("/a", WRITE | TRUNCATE);
        assertThat(folder.resolve("a")).isEmptyFile();
        assertThat(guest.create("/a", WRITE | EXCLUSIVE, 0644).status()).isEqualTo(FileErrors.ALREADY_EXISTS);
    }

    @Test
    void whatIsMissingIsAResultAndNoError() throws IOException {
        file("a", "");
        for (String path : List.of("/b", "/b/c", "/a/c")) {
            assertThat(guest.lookUp(path)).matches(answer -> answer.status() == 0 && !answer.exists());
            assertThat(guest.create(path, READ | EXISTING, 0).handle()).isEqualTo(-1);
        }
        assertThat(guest.create("/b/c", WRITE, 0644).status()).isEqualTo(FileErrors.FILE_NOT_FOUND);
        assertThat(guest.lookUp("/").exists()).isTrue();
    }

    @Test
    void appendingGoesAfterWhatTheHostHasAdded() throws IOException {
        long file = guest.open("/log", WRITE | APPEND);
        file("log", "host ");
        guest.write(file, 0, "guest");
        assertThat(folder.resolve("log")).hasContent("host guest");
    }

    @Test
    void aFileMayBeLongerThanFourGibibytes() {
        long file = guest.open("/big", READ | WRITE);
        guest.write(file, 5L << 30, "end");
        assertThat(guest.lookUp("/big").size()).isEqualTo((5L << 30) + 3);
        assertThat(guest.read(file, 5L << 30)).isEqualTo("end");
        guest.setSize(file, (5L << 30) + 1);
        assertThat(guest.read(file, 5L << 30)).isEqualTo("e");
    }

    @Test
    void largeTransfersArriveWhole() {
        byte[] data = new byte[1_000_003];
        new Random(1).nextBytes(data);
        long file = guest.open("/a", READ | WRITE);
        assertThat(guest.startWrite(file, 0, data).status()).isZero();
        HgcmClient.Call read = guest.startRead(file, 0, 2 << 20);
        assertThat(read.status()).isZero();
        assertThat(Arrays.copyOf(read.bytes(4), (int) read.number(3))).isEqualTo(data);
    }

    @Test
    void modesAreTheGuestsWhateverTheHostsUmask() throws IOException {
        guest.create("/a", WRITE, 0100666);
        guest.create("/d", DIRECTORY | READ | WRITE | EXCLUSIVE, 040777);
        assertThat(modeOf("a")).isEqualTo(0666);
        assertThat(modeOf("d")).isEqualTo(0777);

        assertThat(guest.setAttributes(guest.open("/a", ATTRIBUTES | EXISTING), 0100000, 0))
                .isZero();
        assertThat(guest.lookUp("/a").mode()).isEqualTo(0100000);
    }

    @ParameterizedTest
    @ValueSource(longs = {1_234_567_890_123_456_789L, -1_500_000_000L})
    void aTimeIsSetToTheNanosecondAndAlone(long time) throws IOException {
        Path host = file("a", "");
        Object accessed = Files.getAttribute(host, "lastAccessTime");
        int mode = modeOf("a");
        guest.setAttributes(guest.open("/a", ATTRIBUTES | EXISTING), 0, time);
        assertThat(Files.getLastModifiedTime(host).to(TimeUnit.NANOSECONDS)).isEqualTo(time);
        assertThat(guest.lookUp("/a").modified()).isEqualTo(time);
        assertThat(Files.getAttribute(host, "lastAccessTime")).isEqualTo(accessed);
        assertThat(modeOf("a")).isEqualTo(mode);
    }

    @Test
    void renamingAndRemovingFollowPosix() throws IOException {
        file("a", "first");
        file("b", "second");
        assertThat(guest.rename("/a", "/b", 1)).isEqualTo(FileErrors.ALREADY_EXISTS);
        assertThat(guest.rename("/a", "/b", 5)).isZero();
        guest.open("/d", DIRECTORY);
        guest.open("/empty", DIRECTORY);
        assertThat(guest.rename("/b", "/d/b", 5)).isZero();
        assertThat(guest.rename("/empty", "/d", 0)).isEqualTo(FileErrors.DIR_NOT_EMPTY);
        assertThat(guest.rename("/d", "/empty", 0)).isZero();
        assertThat(folder.resolve("empty/b")).hasContent("first");

        assertThat(guest.remove("/empty", true)).isEqualTo(FileErrors.DIR_NOT_EMPTY);
        assertThat(guest.remove("/empty", false)).isEqualTo(FileErrors.IS_A_DIRECTORY);
        assertThat(guest.remove("/empty/b", false)).isZero();
        assertThat(guest.remove("/empty", true)).isZero();
        assertThat(guest.remove("/empty", true)).isEqualTo(FileErrors.FILE_NOT_FOUND);
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aBigDirectoryIsListedWithEachNameOnce() throws IOException {
        List<String> names = new ArrayList<>(List.of(".", ".."));
        for (int index = 0; index < 3000; index++) {
            names.add(file("f".repeat(1 + index % 200) + index, "")
                    .getFileName()
                    .toString());
        }
        long directory = guest.open("/", DIRECTORY | READ | EXISTING);
        assertThat(guest.listRest(directory).stream().sorted().toList())
                .isEqualTo(names.stream().sorted().toList());

        assertThat(guest.startList(directory, 2, 100).status()).isEqualTo(HgcmStatus.BUFFER_OVERFLOW);
        HgcmClient.Call one = guest.startList(directory, 3, 4096);
        assertThat(one.status()).isZero();
        assertThat(one.number(7)).isOne();
    }

    @Test
    void namesAreBytes() {
        List<String> names = List.of("\u00ff\u00fe", "2\u00c2\u00baAno", "a\\b\n*", "...", "x".repeat(255));
        names.forEach(name -> guest.open("/" + name, WRITE));
        assertThat(guest.listRest(guest.open("/", DIRECTORY | EXISTING)))
                .containsAll(names)
                .hasSize(7);
        assertThat(guest.create("/" + "x".repeat(256), WRITE, 0644).status()).isEqualTo(FileErrors.FILENAME_TOO_LONG);
        names.forEach(name -> assertThat(guest.remove("/" + name, false)).isZero());
    }

    @Test
    void aLinkReadsBackAsItWasWritten() {
        assertThat(guest.link("/x", "../pkg//bin/./x")).isZero();
        HgcmClient.Call call = guest.readLink("/x", 4096);
        assertThat(call.status()).isZero();
        assertThat(call.text(2)).isEqualTo("../pkg//bin/./x");
        assertThat(guest.lookUp("/x").mode()).isEqualTo(0120777);
        assertThat(guest.readLink("/x", 15).status()).isEqualTo(HgcmStatus.BUFFER_OVERFLOW);
    }

    @Test
    void aShareWithoutTheSettingRefusesLinks() {
        Guest.share(bench, "plain", folder);
        assertThat(new Guest(driver, "plain").link("/x", "y")).isEqualTo(FileErrors.WRITE_PROTECT);
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aReadOnlyShareRefusesEveryChange() throws IOException {
        file("a", "text");
        Guest.share(bench, "fixed", folder, "readonly", "symlinks");
        Guest reader = new Guest(driver, "fixed");
        long file = reader.open("/a", READ);
        assertThat(List.of(
                        reader.create("/a", WRITE, 0).status(),
                        reader.create("/a", READ | TRUNCATE, 0).status(),
                        reader.create("/a", ATTRIBUTES, 0).status(),
                        reader.create("/b", READ, 0644).status(),
                        reader.create("/d", DIRECTORY, 0755).status(),
                        reader.write(file, 0, "x"),
                        reader.setSize(file, 0),
                        reader.setAttributes(file, 0100777, 1),
                        reader.rename("/a", "/b", 5),
                        reader.remove("/a", false),
                        reader.link("/l", "a")))
                .containsOnly(FileErrors.WRITE_PROTECT);
        assertThat(reader.read(file, 0)).isEqualTo("text");
    }

    @Test
    void theVolumeHasTheSizeOfTheHostsFileSystem() throws IOException {
        HgcmClient.Call call = guest.inform(0, 0x10, new byte[40]);
        assertThat(call.status()).isZero();
        assertThat(view(call.bytes(4)).getLong(0))
                .isEqualTo(Files.getFileStore(folder).getTotalSpace());
    }

    @Test
    void handlesAreBoundedAndBelongToTheirClient() throws IOException {
        long first = guest.open("/a", READ | WRITE);
        for (int count = 1; count < Handles.MAX_OPEN; count++) {
            guest.open("/a", READ);
        }
        assertThat(guest.create("/b", WRITE, 0644).status()).isEqualTo(FileErrors.TOO_MANY_OPEN_FILES);
        assertThat(folder.resolve("b")).doesNotExist();

        Guest other = new Guest(driver, "share");
        assertThat(other.close(first)).isEqualTo(HgcmStatus.INVALID_HANDLE);
        assertThat(guest.close(first)).isZero();
        assertThat(guest.close(first)).isEqualTo(HgcmStatus.INVALID_HANDLE);

        long kept = other.open("/a", READ);
        guest.client.close();
        assertThat(other.read(kept, 0)).isEmpty();
        assertThat(descriptorsIn(folder.resolve("a"))).isOne();
    }

    @Test
    void countsAndPositionsAreChecked() {
        long file = guest.open("/a", READ | WRITE);
        byte[] longerThanItsBuffer = {9, 0, 8, 0, '/', 'a', 0};
        assertThat(Stream.of(
                                guest.startRead(file, -1, 1),
                                guest.startWrite(file, Long.MAX_VALUE, new byte[2]),
                                guest.client.call(Functions.WRITE, guest.root, file, 0L, 9, new byte[8]),
                                guest.client.call(Functions.READ, guest.root, file, 0L, -1L, new byte[8]),
                                guest.client.call(Functions.CREATE, guest.root, string("/a"), new byte[107]),
                                guest.client.call(Functions.REMOVE, guest.root, longerThanItsBuffer, 1))
                        .map(HgcmClient.Call::status))
                .containsOnly(HgcmStatus.INVALID_PARAMETER);
        assertThat(guest.setSize(file, -1)).isEqualTo(HgcmStatus.INVALID_PARAMETER);
    }

    @Test
    void randomCallsAreAllAnswered() {
        Random random = new Random(8);
        long file = guest.open("/a", READ | WRITE);
        for (int round = 0; round < 5000; round++) {
            Object[] parameters = new Object[1 + random.nextInt(8)];
            Arrays.setAll(parameters, index -> index == 0 ? guest.root : anyParameter(random, file));
            int function = random.nextInt(Functions.WAIT_FOR_MAPPINGS_CHANGES);
            assertThat(guest.client.call(function, parameters).status()).isLessThanOrEqualTo(41);
        }
        assertThat(guest.lookUp("/").exists()).isTrue();
    }

    private static Object anyParameter(Random random, long handle) {
        byte[] noise = new byte[random.nextInt(200)];
        random.nextBytes(noise);
        List<Object> choices =
                List.of(handle, -1L, random.nextInt(20), random.nextInt(), noise, new byte[0], string("/b"));
        return choices.get(random.nextInt(choices.size()));
    }
}
