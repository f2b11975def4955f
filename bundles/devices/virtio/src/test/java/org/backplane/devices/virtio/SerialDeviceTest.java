package org.backplane.devices.virtio;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.SplittableRandom;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.bench.Bench;
import org.backplane.bench.DeviceContract;
import org.backplane.bench.Fixtures;
import org.backplane.bench.VirtioDriver;
import org.backplane.bench.VirtioDriver.Structure;
import org.backplane.bench.VirtioRing;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SerialDeviceTest {
    private static final String NAME = "virtio-serial0";
    private static final long MULTIPORT = 2;
    private static final int DEVICE_READY = 0;
    private static final int PORT_READY = 3;
    private static final int PORT_OPEN = 6;
    private static final int RECEIVE = 4;
    private static final int TRANSMIT = 5;

    private final FarEnd end = new FarEnd();
    private final Bench bench = Bench.builder()
            .types(new SerialDeviceType(), end.type())
            .device(ConfigNode.parse("virtio-serial,ports=first+org.second.0")
                    .with(ConfigNode.of("1").with(ConfigNode.of("far-end"))))
            .start();
    private final VirtioDriver driver = new VirtioDriver(bench, NAME).start(MULTIPORT);

    private static final class FarEnd implements SerialConnector {
        final ByteArrayOutputStream output = new ByteArrayOutputStream();
        int room = Integer.MAX_VALUE;
        boolean sawOpen;
        int wakes;
        DriverContext context;
        Link<SerialPort> above;

        DriverType type() {
            return Fixtures.backEnd("far-end", SerialConnector.LUN, created -> {
                context = created;
                above = created.above(SerialConnector.LUN, this);
            });
        }

        @Override
        public int receive(byte[] data, int offset, int length) {
            int taken = Math.min(length, room);
            room -= taken;
            output.write(data, offset, taken);
            return taken;
        }

        @Override
        public void peerHasRoom() {
            wakes++;
            sawOpen = above.peer() != null && above.peer().isOpen();
        }

        int send(String text) {
            byte[] padded = ("-" + text).getBytes(US_ASCII);
            return context.criticalSection().call(() -> above.peer().receive(padded, 1, text.length()));
        }

        void makeRoom(int bytes) {
            room = bytes;
            context.criticalSection().run(() -> above.peer().peerHasRoom());
        }
    }

    @AfterEach
    void close() {
        bench.close();
    }

    private void control(int id, int event, int value) {
        ByteBuffer message = ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN);
        message.putInt(id).putShort((short) event).putShort((short) value);
        driver.queue(3).submit(driver.data(message.array()));
    }

    /** Port, event and value, and then any text. */
    private String nextControl() {
        VirtioRing.Buffer room = driver.room(64);
        driver.queue(2).submit(room);
        int length = driver.queue(2).takeUsed().getFirst().length();
        byte[] bytes = driver.bytes(room);
        return bytes[0] + " " + bytes[4] + " " + bytes[6] + new String(bytes, 8, length - 8, US_ASCII);
    }

    @Test
    void portsAreAddedNamedAndOpenedAsTheDriverHasRoomToHearIt() {
        assertThat(driver.read(Structure.DEVICE, 4, 4)).isEqualTo(2);
        control(-1, DEVICE_READY, 1);
        assertThat(nextControl()).isEqualTo("0 1 1");
        bench.reload(NAME);
        assertThat(nextControl()).isEqualTo("1 1 1");
        control(1, PORT_READY, 1);
        assertThat(nextControl()).isEqualTo("1 7 1org.second.0");
        assertThat(nextControl()).isEqualTo("1 6 1");
    }

    @Test
    void inputWaitsUntilThePortIsOpenAndHasBuffers() {
        VirtioRing.Buffer first = driver.room(3);
        driver.queue(RECEIVE).submit(first);
        assertThat(end.send("hello")).isZero();

        control(1, PORT_OPEN, 1);
        assertThat(end.sawOpen).isTrue();
        assertThat(end.send("hello")).isEqualTo(3);
        assertThat(driver.bytes(first)).asString(US_ASCII).isEqualTo("hel");

        end.wakes = 0;
        driver.queue(RECEIVE).submit(driver.room(8));
        assertThat(end.wakes).isPositive();
        assertThat(end.send("lo")).isEqualTo(2);
        assertThat(driver.queue(RECEIVE).takeUsed())
                .extracting(VirtioRing.Used::length)
                .containsExactly(3, 2);
    }

    @Test
    void refusedOutputGoesOnWhereItStoppedEvenInNewCode() {
        end.room = 2;
        driver.queue(TRANSMIT).submit(driver.data("hello ".getBytes(US_ASCII)));
        driver.queue(TRANSMIT).submit(driver.data("world".getBytes(US_ASCII)));
        assertThat(driver.queue(TRANSMIT).takeUsed()).isEmpty();

        bench.reload(NAME);
        end.makeRoom(100);
        bench.settle();

        assertThat(end.output.toString(US_ASCII)).isEqualTo("hello world");
        assertThat(driver.queue(TRANSMIT).takeUsed()).hasSize(2);
    }

    @Test
    void aRequestOfManyTurnsArrivesWhole() {
        byte[] data = new byte[5_000_001];
        new SplittableRandom(1).nextBytes(data);
        driver.queue(TRANSMIT).submit(driver.data(data));
        assertThat(end.output.toByteArray()).isEqualTo(data);
    }

    @Test
    void aPortWithNoChainSwallowsOutput() {
        driver.queue(1).submit(driver.data((byte) 1));
        assertThat(driver.queue(1).takeUsed()).hasSize(1);
    }

    @Test
    void eitherResetClosesThePortsAndTheChainHearsOfIt() {
        control(1, PORT_OPEN, 1);
        driver.start(MULTIPORT);
        assertThat(end.sawOpen).isFalse();

        control(1, PORT_OPEN, 1);
        bench.machine().reset();
        bench.settle();
        assertThat(end.sawOpen).isFalse();
    }

    @Test
    void aDriverWithoutMultiportHasTheFirstPortOpen() {
        bench.machine().replace(NAME + "/0", ConfigNode.of("far-end"));
        driver.start(0).queue(0).submit(driver.room(8));
        assertThat(end.send("x")).isEqualTo(1);
    }

    @Test
    void wrongControlMessagesAreTheGuestsMistake() {
        control(-1, PORT_OPEN, 1);
        control(0, 99, 1);
        assertThat(bench.takeGuestErrors()).hasSize(2);
        assertThat(driver.needsReset()).isFalse();

        driver.queue(3).submit(driver.data((byte) 1));
        assertThat(driver.needsReset()).isTrue();
    }

    @Test
    void itKeepsTheContractWithSeveralPorts() {
        DeviceContract.of(new SerialDeviceType(), "ports=a+b").check();
    }

    @Test
    void namesThatAGuestCouldNotUseAreRefused() {
        for (String names : List.of("", "a+", "a+a", "../a", "a b")) {
            assertThatThrownBy(() -> SerialDeviceType.PORTS.parse(names)).hasMessageStartingWith("ports must be");
        }
    }
}
