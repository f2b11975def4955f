package org.backplane.devices.ata;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.driver.DriverType;
import org.backplane.bench.Bench;
import org.backplane.bench.MemoryDisk;
import org.backplane.devices.ata.ahci.AhciType;
import org.backplane.devices.ata.ide.PiixIdeType;

/** A guest's driver for one drive. */
abstract class Host {
    /** The registers after a command. */
    record Status(int status, int error, long lba, int device) {
        boolean failed() {
            return (status & 0x01) != 0;
        }
    }

    /** For tests that both controllers must pass. */
    enum Controller {
        AHCI,
        IDE;

        Host start(boolean cdRom, MemoryDisk... media) {
            return start(cdRom, Stream.of(media).map(MemoryDisk::type).toList());
        }

        Host start(boolean cdRom, List<DriverType> media) {
            Bench bench = bench(this == AHCI ? "ahci" : "piix-ide", cdRom, media);
            return this == AHCI ? new AhciHost(bench) : new IdeHost(bench);
        }
    }

    static final long DATA = 0x40_0000;

    final Bench bench;
    final String device;
    final GuestMemory memory;

    Host(Bench bench, String device) {
        this.bench = bench;
        this.device = device;
        memory = bench.memory();
    }

    /** The first medium is at LUN 0, and the others are only known. */
    static Bench bench(String type, boolean cdRom, List<DriverType> media) {
        Bench.Builder builder = Bench.builder().types(new AhciType(), new PiixIdeType());
        media.forEach(builder::types);
        return builder.device(ConfigNode.parse(cdRom ? type + ",cdroms=0" : type))
                .chain(media.getFirst().info().name())
                .start();
    }

    static MemoryDisk randomDisk(String name, int size) {
        return new MemoryDisk(name, random(name.hashCode(), size));
    }

    static byte[] random(int seed, int size) {
        byte[] bytes = new byte[size];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }

    /** Runs a command whose data is at {@link #DATA}, and recovers if it fails. */
    abstract Status run(Ata command, int bytes, boolean toDrive);

    /** How much the last command has moved. */
    abstract int moved();

    Status run(Ata command) {
        return run(command, 0, false);
    }

    Status write(Ata command, byte[] data) {
        memory.write(DATA, data, 0, data.length);
        return run(command, data.length, true);
    }

    /** The data of a command that must succeed. */
    byte[] read(Ata command, int atMost) {
        memory.write(DATA, new byte[atMost], 0, atMost);
        Status status = run(command, atMost, false);
        assertThat(status.status()).as("%s", status).isEqualTo(0x50);
        return data(moved());
    }

    byte[] data(int length) {
        byte[] bytes = new byte[length];
        memory.read(DATA, bytes, 0, length);
        return bytes;
    }

    void replaceMedium(MemoryDisk medium) {
        bench.machine().replace(device + "/0", ConfigNode.of(medium.name()));
        bench.settle();
    }

    void removeMedium(MemoryDisk medium) {
        bench.machine().remove(device + "/0", medium.name());
        bench.settle();
    }

    static void failAt(MemoryDisk medium, long offset) {
        medium.answer(request -> request.offset() <= offset && offset < request.offset() + request.length()
                ? BlockStatus.ERROR
                : BlockStatus.OK);
    }
}
