package org.backplane.drivers.sharedfolders;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.backplane.api.config.ConfigNode;
import org.backplane.bench.Bench;
import org.backplane.bench.HgcmClient;
import org.backplane.bench.VmmDevDriver;
import org.backplane.devices.vmmdev.VmmDevType;
import org.backplane.drivers.sharedfolders.host.FileErrors;

/** Makes the calls that Linux's vboxsf makes, on one mount. */
final class Guest {
    static final String CHAIN = "shared-folders";

    static final int LOOKUP = 0x101;
    static final int DIRECTORY = 0x4;
    static final int EXCLUSIVE = 0x10;
    static final int TRUNCATE = 0x30;
    static final int EXISTING = 0x100;
    static final int READ = 0x1000;
    static final int WRITE = 0x2000;
    static final int ATTRIBUTES = 0x20000;
    static final int APPEND = 0x40000;

    /** The answer to CREATE. */
    record Opened(int status, ByteBuffer parms) {
        long handle() {
            return parms.getLong(0);
        }

        boolean exists() {
            return status == 0 && parms.getInt(8) == 3;
        }

        long size() {
            return parms.getLong(16);
        }

        long modified() {
            return parms.getLong(40);
        }

        int mode() {
            return parms.getInt(64);
        }
    }

    final HgcmClient client;
    final int root;

    Guest(VmmDevDriver driver, String share) {
        client = connect(driver);
        HgcmClient.Call call = map(client, share);
        assertThat(call.status()).isZero();
        root = (int) call.number(1);
    }

    static Bench bench() {
        return Bench.builder()
                .types(new SharedFoldersType(), new FolderType())
                .device(new VmmDevType())
                .start();
    }

    static String share(Bench bench, String name, Object folder, String... settings) {
        String driver = bench.machine()
                .insert(
                        CHAIN,
                        ConfigNode.of("folder")
                                .with("name", name)
                                .with("path", folder.toString())
                                .withSettings(List.of(settings)));
        bench.settle();
        return driver;
    }

    static HgcmClient connect(VmmDevDriver driver) {
        HgcmClient client = driver.connect("VBoxSharedFolders");
        assertThat(client.call(Functions.SET_UTF8).status()).isZero();
        assertThat(client.call(Functions.SET_SYMLINKS).status()).isZero();
        return client;
    }

    static HgcmClient.Call map(HgcmClient client, String share) {
        return client.call(
                Functions.MAP_FOLDER, string(new String(share.getBytes(UTF_8), ISO_8859_1)), 0, (int) '/', 1);
    }

    /** With a byte for each character. */
    static byte[] string(String text) {
        return Wire.allocate(5 + text.length())
                .putChar((char) (text.length() + 1))
                .putChar((char) text.length())
                .put(text.getBytes(ISO_8859_1))
                .array();
    }

    static ByteBuffer view(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** How many descriptors of this process lead into a folder, or to it. */
    static long descriptorsIn(Path folder) throws IOException {
        try (Stream<Path> all = Files.list(Path.of("/proc/self/fd"))) {
            return all.filter(link -> leadsInto(link, folder)).count();
        }
    }

    Opened create(String path, int flags, int mode) {
        byte[] parms = Wire.allocate(108).putInt(12, flags).putInt(64, mode).array();
        HgcmClient.Call call = client.call(Functions.CREATE, root, string(path), parms);
        return new Opened(call.status(), view(call.bytes(2)));
    }

    Opened lookUp(String path) {
        return create(path, LOOKUP, 0);
    }

    long open(String path, int flags) {
        Opened opened = create(path, flags, (flags & DIRECTORY) == 0 ? 0644 : 0755);
        assertThat(opened.status()).isZero();
        assertThat(opened.handle()).isPositive();
        return opened.handle();
    }

    int close(long handle) {
        return client.call(Functions.CLOSE, root, handle).status();
    }

    HgcmClient.Call startRead(long handle, long position, int count) {
        return client.call(Functions.READ, root, handle, position, count, new byte[count]);
    }

    String read(long handle, long position) {
        HgcmClient.Call call = startRead(handle, position, 4096);
        assertThat(call.status()).isZero();
        return new String(call.bytes(4), 0, (int) call.number(3), UTF_8);
    }

    HgcmClient.Call startWrite(long handle, long position, byte[] data) {
        return client.call(Functions.WRITE, root, handle, position, data.length, data);
    }

    int write(long handle, long position, String text) {
        return startWrite(handle, position, text.getBytes(UTF_8)).status();
    }

    int setSize(long handle, long size) {
        return inform(handle, 0x5, Wire.allocate(92).putLong(size).array()).status();
    }

    int setAttributes(long handle, int mode, long modified) {
        return inform(
                        handle,
                        0x9,
                        Wire.allocate(92).putLong(24, modified).putInt(48, mode).array())
                .status();
    }

    HgcmClient.Call inform(long handle, int flags, byte[] info) {
        return client.call(Functions.INFORMATION, root, handle, flags, info.length, info);
    }

    int remove(String path, boolean directory) {
        return client.call(Functions.REMOVE, root, string(path), directory ? 2 : 1)
                .status();
    }

    int rename(String from, String to, int flags) {
        return client.call(Functions.RENAME, root, string(from), string(to), flags)
                .status();
    }

    int link(String path, String target) {
        return client.call(Functions.SYMLINK, root, string(path), string(target), new byte[92])
                .status();
    }

    HgcmClient.Call readLink(String path, int room) {
        return client.call(Functions.READLINK, root, string(path), new byte[room]);
    }

    HgcmClient.Call startList(long handle, int flags, int room) {
        return client.call(Functions.LIST, root, handle, flags, room, new byte[0], new byte[room], 0, 0);
    }

    /** The next names, or none at the end. */
    List<String> listSome(long handle) {
        HgcmClient.Call call = startList(handle, 0, 16384);
        assertThat(call.status()).isEqualTo(call.number(7) == 0 ? FileErrors.NO_MORE_FILES : 0);
        byte[] bytes = call.bytes(5);
        List<String> names = new ArrayList<>();
        for (int at = 0; at < call.number(3); at += 126 + view(bytes).getChar(at + 122)) {
            names.add(new String(bytes, at + 126, view(bytes).getChar(at + 124), ISO_8859_1));
        }
        assertThat(names).hasSize((int) call.number(7));
        return names;
    }

    List<String> listRest(long handle) {
        return Stream.generate(() -> listSome(handle))
                .takeWhile(names -> !names.isEmpty())
                .flatMap(List::stream)
                .toList();
    }

    private static boolean leadsInto(Path link, Path folder) {
        try {
            return Files.readSymbolicLink(link).startsWith(folder);
        } catch (IOException closedMeanwhile) {
            return false;
        }
    }
}
