package org.backplane.devices.serial;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.Link;
import org.backplane.api.serial.SerialConnector;
import org.backplane.api.serial.SerialPort;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class UartTest {
    private static final int DATA = 0;
    private static final int IER = 1;
    private static final int IIR = 2;
    private static final int FCR = 2;
    private static final int LCR = 3;
    private static final int MCR = 4;
    private static final int LSR = 5;
    private static final int MSR = 6;
    private static final int SCR = 7;
    private static final int IRQ = 4;

    /** The far end of the line. */
    private static final class Host implements SerialConnector {
        final StringBuilder output = new StringBuilder();
        Link<SerialPort> port;
        CriticalSection section;
        String input = "";
        int room = Integer.MAX_VALUE;

        @Override
        public int receive(byte[] data, int offset, int length) {
            int taken = Math.min(length, room);
            room -= taken;
            output.append(new String(data, offset, taken, ISO_8859_1));
            return taken;
        }

        @Override
        public void peerHasRoom() {
            if (!input.isEmpty()) {
                input = input.substring(port.peer().receive(input.getBytes(ISO_8859_1), 0, input.length()));
            }
        }

        void type(String text) {
            input += text;
            section.run(this::peerHasRoom);
        }

        void makeRoom(int count) {
            room = count;
            section.run(() -> port.peer().peerHasRoom());
        }
    }

    private final Host host = new Host();

    @AutoClose
    private final Bench bench = Bench.builder()
            .types(Fixtures.backEnd("host", SerialConnector.LUN, context -> {
                host.port = context.above(SerialConnector.LUN, host);
                host.section = context.criticalSection();
            }))
            .device(new UartType())
            .chain("host")
            .start();

    @Test
    void afterResetItIsIdleWithAModemThatIsReady() {
        assertThat(new int[] {in(IER), in(IIR), in(LCR), in(MCR), in(LSR), in(MSR)})
                .containsExactly(0, 0x01, 0, 0, 0x60, 0xb0);
    }

    @Test
    void theDivisorHidesBehindDataAndIer() {
        out(LCR, 0x83);
        out(DATA, 0x34);
        out(IER, 0x12);
        out(LCR, 0x03);
        out(SCR, 0x5a);

        assertThat(new int[] {in(IER), in(SCR)}).containsExactly(0, 0x5a);
        assertThat(host.output).isEmpty();
        out(LCR, 0x83);
        assertThat(new int[] {in(DATA), in(IER)}).containsExactly(0x34, 0x12);
    }

    @Test
    void enablingTheTransmitterInterruptRaisesItUntilIirIsRead() {
        for (int round = 0; round < 2; round++) {
            out(IER, 0x02);
            assertThat(bench.isRaised(IRQ)).isTrue();
            assertThat(new int[] {in(IIR), in(IIR)}).containsExactly(0x02, 0x01);
            assertThat(bench.isRaised(IRQ)).isFalse();
            out(IER, 0);
        }
    }

    @Test
    void eachByteThatLeavesGivesANewEdge() {
        out(IER, 0x02);

        send("a\377");

        assertThat(bench.edges(IRQ)).isEqualTo(3);
        assertThat(host.output).hasToString("a\377");
    }

    @Test
    void aSlowHostKeepsTheTransmitterBusyAndLosesNothing() {
        host.room = 1;
        out(IER, 0x02);

        send("x".repeat(99) + "y");
        host.makeRoom(98);
        assertThat(in(LSR)).isZero();
        assertThat(bench.isRaised(IRQ)).isFalse();

        host.makeRoom(1);
        assertThat(in(LSR)).isEqualTo(0x60);
        assertThat(bench.isRaised(IRQ)).isTrue();
        assertThat(host.output).hasToString("x".repeat(99) + "y");
    }

    @Test
    void aGuestThatIgnoresTheTransmitterCannotFillTheHostsMemory() {
        host.room = 0;

        send("x".repeat(5000));
        host.makeRoom(Integer.MAX_VALUE);

        assertThat(host.output).hasSize(4096);
        assertThat(bench.takeGuestErrors()).isNotEmpty();
    }

    @Test
    void earlyInputOutlastsLinuxProbingPrintingAndOpeningThePort() {
        host.type("typed ahead");

        out(IER, 0x0f);
        out(IER, 0);
        out(FCR, 0x01);
        clearFifosAndReadBlindly();
        for (int i = 0; i < 100; i++) {
            in(LSR);
            out(DATA, '.');
        }
        clearFifosAndReadBlindly();
        open();

        assertThat(drain()).isEqualTo("typed ahead");
    }

    @Test
    void inputBelowTheTriggerLevelIsATimeout() {
        open();

        host.type("1234567");
        assertThat(in(IIR)).isEqualTo(0xcc);
        host.type("8");
        assertThat(in(IIR)).isEqualTo(0xc4);

        assertThat(drain()).isEqualTo("12345678");
        assertThat(in(IIR)).isEqualTo(0xc1);
        assertThat(bench.isRaised(IRQ)).isFalse();
    }

    @Test
    void aFloodArrivesWholeInBurstsWithNoFurtherKey() {
        String flood = "0123456789".repeat(1000);
        open();

        host.type(flood);
        String seen = drain();
        assertThat(seen).hasSize(InputLine.BURST_SIZE);
        for (bench.advance(Duration.ofMillis(1)); bench.isRaised(IRQ); bench.advance(Duration.ofMillis(1))) {
            seen += drain();
        }

        assertThat(seen).isEqualTo(flood);
    }

    @Test
    void droppingRtsHoldsInputBack() {
        open();
        out(MCR, 0x09);

        host.type("held");
        assertThat(bench.isRaised(IRQ)).isFalse();

        out(MCR, 0x0b);
        assertThat(drain()).isEqualTo("held");
    }

    @Test
    void aGuestThatNeverTouchesTheModemLinesGetsInput() {
        out(IER, 0x01);

        host.type("hi");

        assertThat(in(IIR)).isEqualTo(0x04);
        assertThat(drain()).isEqualTo("hi");
    }

    @Test
    void aGuestThatPollsGetsInputAndFromThenOnAtOnce() {
        host.type("a");
        for (int i = 0; i < Uart.POLLS_THAT_ASK_FOR_INPUT; i++) {
            in(LSR);
        }
        assertThat(drain()).isEqualTo("a");

        send("echo");
        host.type("b");
        assertThat(drain()).isEqualTo("b");
    }

    @Test
    void loopbackCutsTheLineAndOverrunsAfterSixteenBytes() {
        open();
        out(MCR, 0x10);
        host.type("outside");

        send("0123456789abcdefX");

        assertThat(in(IIR)).isEqualTo(0xc6);
        assertThat(new int[] {in(LSR), in(LSR)}).containsExactly(0x63, 0x61);
        assertThat(drain()).isEqualTo("0123456789abcdef");
        assertThat(host.output).isEmpty();
    }

    @Test
    void aFifoResetDropsLoopedBytes() {
        out(FCR, 0x01);
        out(MCR, 0x10);
        send("ab");

        out(FCR, 0x03);

        assertThat(drain()).isEmpty();
    }

    @Test
    void inLoopbackTheModemInputsFollowTheOutputs() {
        out(IER, 0x08);

        out(MCR, 0x1a);
        assertThat(in(IIR)).isZero();
        assertThat(new int[] {in(MSR), in(MSR), in(IIR)}).containsExactly(0x92, 0x90, 0x01);

        out(MCR, 0x1e);
        assertThat(in(MSR)).isEqualTo(0xd0);
        out(MCR, 0x1a);
        assertThat(in(MSR)).isEqualTo(0x94);
    }

    @Test
    void bytesOnTheirWayOutlastAReplacementAndAReset() {
        String input = "x".repeat(InputLine.BURST_SIZE) + "rest";
        host.room = 0;
        open();
        send("out");
        host.type(input);

        bench.reload("uart0");
        String seen = drain();
        bench.machine().reset();
        bench.advance(Duration.ofMillis(1));
        open();
        host.makeRoom(3);

        assertThat(seen + drain()).isEqualTo(input);
        assertThat(host.output).hasToString("out");
    }

    @Test
    void withNoDriverOutputGoesNowhere() {
        try (Bench alone = Bench.of(new UartType(), "port=0x2f8", "irq=3")) {
            alone.writePort(0x2f8 + IER, 1, 0x02);
            alone.writePort(0x2f8, 1, 'x');

            assertThat(alone.readPort(0x2f8 + LSR, 1)).isEqualTo(0x60);
            assertThat(alone.isRaised(3)).isTrue();
        }
    }

    private void clearFifosAndReadBlindly() {
        out(FCR, 0x07);
        out(FCR, 0);
        in(LSR);
        in(DATA);
    }

    private void open() {
        out(IER, 0x05);
        out(FCR, 0x81);
        out(MCR, 0x0b);
    }

    private void send(String text) {
        text.chars().forEach(character -> out(DATA, character));
    }

    private String drain() {
        StringBuilder text = new StringBuilder();
        while ((in(LSR) & 0x01) != 0) {
            text.append((char) in(DATA));
        }
        return text.toString();
    }

    private int in(int register) {
        return bench.readPort(0x3f8 + register, 1);
    }

    private void out(int register, int value) {
        bench.writePort(0x3f8 + register, 1, value);
    }
}
