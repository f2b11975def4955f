package org.backplane.benchmarks;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** A guest of QEMU, with the balloon, the source of entropy and the generation id that ours has. */
final class QemuGuest implements LiveGuest {
    private static final List<String> DEVICES =
            List.of("virtio-balloon-pci,free-page-reporting=on", "virtio-rng-pci", "vmgenid");

    /** By default QEMU holds a migration to 128 MiB/s, and is content with 300 ms of downtime. */
    private static final Map<String, Long> FULL_SPEED = Map.of("max-bandwidth", 1L << 40, "downtime-limit", 100L);

    private static final int POLL_MILLIS = 2;

    private final QemuSide side;
    private final int mebibytes;
    private final Run run;
    private final Prompt prompt;
    private final Qmp qmp;

    QemuGuest(QemuSide side, int mebibytes, String... options) throws IOException, InterruptedException {
        this.side = side;
        this.mebibytes = mebibytes;
        Path socket = Files.createTempDirectory(side.scratch(), "qemu").resolve("qmp");
        List<String> words = new ArrayList<>(List.of("-m", mebibytes + "M"));
        words.addAll(List.of("-qmp", "unix:" + socket.toString().replace(",", ",,") + ",server=on,wait=off"));
        DEVICES.forEach(device -> words.addAll(List.of("-device", device)));
        words.addAll(List.of(options));
        run = side.start(words);
        prompt = run.prompt();
        qmp = run.onceReady(() -> Qmp.connect(socket));
    }

    /** Input that came before the state is loaded would be lost, so this returns only when the guest runs. */
    static QemuGuest restore(QemuSide side, int mebibytes, Path file) throws IOException, InterruptedException {
        QemuGuest guest = new QemuGuest(side, mebibytes, "-incoming", "exec:cat " + quoted(file));
        while (!guest.query("query-status").get("running").getAsBoolean()) {
            Thread.sleep(POLL_MILLIS);
        }
        return guest;
    }

    @Override
    public Run run() {
        return run;
    }

    @Override
    public Prompt prompt() {
        return prompt;
    }

    @Override
    public void save(Path file) throws IOException, InterruptedException {
        migrate("exec:cat >" + quoted(file));
        qmp.execute("cont");
    }

    @Override
    public void inflateBalloon(int size) throws IOException {
        qmp.execute("balloon", Map.of("value", (long) (mebibytes - size) << 20));
    }

    @Override
    public Migration prepareMigration() throws IOException, InterruptedException {
        Path keys = Files.createTempDirectory(side.scratch(), "keys");
        Files.writeString(
                keys.resolve("keys.psk"), "qemu:" + HexFormat.of().formatHex(new SecureRandom().generateSeed(32)));
        String address = "tcp:127.0.0.1:" + Run.freePort();
        useTls(keys, "client");
        QemuGuest target = new QemuGuest(side, mebibytes, "-incoming", "defer");
        try {
            target.useTls(keys, "server");
            target.qmp.execute("migrate-incoming", Map.of("uri", address));
        } catch (IOException e) {
            target.close();
            throw e;
        }
        return new Migration() {
            @Override
            public double send() throws IOException, InterruptedException {
                return migrate(address).get("downtime").getAsDouble();
            }

            @Override
            public Prompt arrival() {
                return target.prompt;
            }

            @Override
            public void close() throws IOException {
                target.close();
            }
        };
    }

    private void useTls(Path keys, String end) throws IOException {
        qmp.execute(
                "object-add",
                Map.of("qom-type", "tls-creds-psk", "id", "tls", "endpoint", end, "dir", keys.toString()));
        qmp.execute("migrate-set-parameters", Map.of("tls-creds", "tls"));
    }

    private JsonObject migrate(String address) throws IOException, InterruptedException {
        qmp.execute("migrate-set-parameters", FULL_SPEED);
        qmp.execute("migrate", Map.of("uri", address));
        while (true) {
            JsonObject report = query("query-migrate");
            switch (report.get("status").getAsString()) {
                case "completed" -> {
                    return report;
                }
                case "failed" -> throw new IOException("QEMU could not migrate: " + report);
                default -> Thread.sleep(POLL_MILLIS);
            }
        }
    }

    private JsonObject query(String command) throws IOException {
        return qmp.execute(command).getAsJsonObject();
    }

    private static String quoted(Path file) {
        return "'" + file.toString().replace("'", "'\\''") + "'";
    }

    @Override
    public void close() throws IOException {
        try (run) {
            qmp.close();
        }
    }
}
