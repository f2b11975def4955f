package org.backplane.devices.pc;

import java.time.Duration;
import org.backplane.api.board.LocalApic;
import org.backplane.bench.Bench;
import org.backplane.devices.pc.apic.ApicBusType;
import org.backplane.devices.pc.dma.DmaPairType;
import org.backplane.devices.pc.i440fx.HostBridgeType;
import org.backplane.devices.pc.i8042.KeyboardControllerType;
import org.backplane.devices.pc.ioapic.IoApicType;
import org.backplane.devices.pc.pic.PicPairType;
import org.backplane.devices.pc.piix3.IsaBridgeType;
import org.backplane.devices.pc.pit.PitType;
import org.backplane.devices.pc.pm.PowerManagementType;
import org.backplane.devices.pc.post.PostType;
import org.backplane.devices.pc.rtc.RtcType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** What the tests of the chips share: a whole board with two CPUs on the bench, and the ways to its registers. */
abstract class OnTheBoard {
    static final int APIC_EOI = 0xb0;
    static final int APIC_SVR = 0xf0;

    Bench bench;

    static Bench.Builder board() {
        return Bench.builder()
                .types(new PcBoard(), new HostBridgeType(), new IsaBridgeType(), new ApicBusType(), new IoApicType())
                .types(new PicPairType(), new PitType(), new RtcType(), new KeyboardControllerType())
                .types(new DmaPairType(), new PowerManagementType(), new PostType())
                .set("board", "pc")
                .set("cpus", "2");
    }

    Bench.Builder setUp() {
        return board();
    }

    @BeforeEach
    void powerOn() {
        bench = setUp().start();
    }

    @AfterEach
    void powerOff() {
        bench.close();
    }

    void restartWith(Bench.Builder builder) {
        bench.close();
        bench = builder.start();
    }

    int in(int port) {
        return bench.readPort(port, 1);
    }

    void out(int port, int... bytes) {
        for (int value : bytes) {
            bench.writePort(port, 1, value);
        }
    }

    int apic(int register) {
        return (int) bench.readMmio(0xfee0_0000L + register, 4);
    }

    void apic(int register, int value) {
        bench.writeMmio(0xfee0_0000L + register, 4, Integer.toUnsignedLong(value));
    }

    int ioApic(int register) {
        bench.writeMmio(0xfec0_0000L, 4, register);
        return (int) bench.readMmio(0xfec0_0010L, 4);
    }

    void ioApic(int register, int value) {
        bench.writeMmio(0xfec0_0000L, 4, register);
        bench.writeMmio(0xfec0_0010L, 4, Integer.toUnsignedLong(value));
    }

    int config(int slot, int offset) {
        bench.writePort(0xcf8, 4, 1 << 31 | slot << 11 | offset);
        return bench.readPort(0xcfc, 4);
    }

    void config(int slot, int offset, int value) {
        bench.writePort(0xcf8, 4, 1 << 31 | slot << 11 | offset);
        bench.writePort(0xcfc, 4, value);
    }

    /** The vector that a CPU takes, or -1 if its interrupt pin is low. */
    int takeInterrupt(int cpu) {
        return bench.cpu(cpu).isInterruptPending() ? bench.role(LocalApic.class).acknowledge(cpu) : -1;
    }

    void pulse(int input) {
        bench.setInterrupt(input, true);
        bench.setInterrupt(input, false);
    }

    void advance(long nanos) {
        bench.advance(Duration.ofNanos(nanos));
    }
}
