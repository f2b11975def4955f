package org.backplane.devices.e1000;

import java.util.Arrays;
import org.backplane.api.state.State;

/**
 * The copper PHY, with the registers of IEEE 802.3 clause 22 and a Marvell 88E1011's own, behind MDIC. Its partner can
 * do every speed and no flow control, and they agree at once.
 */
final class Phy implements State {
    static final int MDIC_INTERRUPT = 1 << 29;

    private static final int MDIC_DATA = 0xffff;
    private static final int MDIC_READY = 1 << 28;
    private static final int MDIC_ERROR = 1 << 30;
    private static final int OP_WRITE = 1;
    private static final int OP_READ = 2;
    private static final int ADDRESS = 1;

    private static final int PCTRL = 0;
    private static final int PSTATUS = 1;
    private static final int PID = 2;
    private static final int EPID = 3;
    private static final int ANA = 4;
    private static final int LPA = 5;
    private static final int ANE = 6;
    private static final int GCON = 9;
    private static final int GSTATUS = 10;
    private static final int EPSTATUS = 15;
    private static final int PSCON = 16;
    private static final int PSSTAT = 17;
    private static final int PINTS = 19;
    private static final int EPSCON = 20;
    private static final int PREC = 21;

    private static final int PCTRL_SPEED_1000 = 1 << 6;
    private static final int PCTRL_FULL_DUPLEX = 1 << 8;
    private static final int PCTRL_RESTART = 1 << 9;
    private static final int PCTRL_POWER_DOWN = 1 << 11;
    private static final int PCTRL_NEGOTIATE = 1 << 12;
    private static final int PCTRL_SPEED_100 = 1 << 13;
    private static final int PCTRL_LOOPBACK = 1 << 14;
    private static final int PCTRL_RESET = 1 << 15;

    private static final int PSTATUS_ABILITIES = 0x7949;
    private static final int PSTATUS_LINK = 1 << 2;
    private static final int PSTATUS_NEGOTIATED = 1 << 5;
    private static final int ALL_OF_10_AND_100 = 0x01e1;
    private static final int LPA_ACKNOWLEDGE = 1 << 14;
    private static final int GSTATUS_RECEIVERS_OK_AND_BOTH_DUPLEXES = 0x3c00;
    private static final int PSSTAT_LINK_AND_RESOLVED = 0x0c00;

    /** In the order in which a negotiation prefers them. */
    enum Mode {
        FULL_1000(2, true, GCON, 9),
        HALF_1000(2, false, GCON, 8),
        FULL_100(1, true, ANA, 8),
        HALF_100(1, false, ANA, 7),
        FULL_10(0, true, ANA, 6),
        HALF_10(0, false, ANA, 5),
        DOWN(0, false, ANA, Short.SIZE);

        /** As STATUS and PSSTAT encode it. */
        final int speed;

        final boolean isFullDuplex;
        private final int advertisedIn;
        private final int advertisedBy;

        Mode(int speed, boolean isFullDuplex, int register, int bit) {
            this.speed = speed;
            this.isFullDuplex = isFullDuplex;
            this.advertisedIn = register;
            this.advertisedBy = 1 << bit;
        }
    }

    private final int[] registers = new int[32];
    private int mdic = MDIC_READY;
    private Mode mode = Mode.DOWN;

    /** PSTATUS shows a failure until it has been read, even if the link is back by then. */
    private boolean linkHasFailed;

    Phy() {
        reset();
    }

    /** The reset pin. The reset bit of PCTRL only applies what has been written, as happens here anyway. */
    void reset() {
        Arrays.fill(registers, 0);
        registers[PCTRL] = PCTRL_NEGOTIATE | PCTRL_FULL_DUPLEX | PCTRL_SPEED_1000;
        registers[ANA] = ALL_OF_10_AND_100;
        registers[GCON] = 0x0e00;
        registers[PSCON] = 0x0360;
        registers[EPSCON] = 0x0d60;
    }

    Mode mode() {
        return mode;
    }

    boolean isLinkUp() {
        return mode != Mode.DOWN;
    }

    boolean isLoopingBack() {
        return controls(PCTRL_LOOPBACK);
    }

    /** Returns whether the link has changed. */
    boolean negotiate(boolean hasPartner) {
        Mode before = mode;
        mode = (hasPartner || isLoopingBack()) && !controls(PCTRL_POWER_DOWN)
                ? Arrays.stream(Mode.values()).filter(this::allows).findFirst().orElse(Mode.DOWN)
                : Mode.DOWN;
        linkHasFailed |= mode != before && before != Mode.DOWN;
        return mode != before;
    }

    int readMdic() {
        return mdic;
    }

    void writeMdic(int value) {
        int register = (value >> 16) & 0x1f;
        int address = (value >> 21) & 0x1f;
        int operation = (value >> 26) & 3;
        mdic = (value & ~MDIC_ERROR) | MDIC_READY;
        if (address == ADDRESS && operation == OP_READ) {
            mdic = (mdic & ~MDIC_DATA) | (read(register) & MDIC_DATA);
        } else if (address == ADDRESS && operation == OP_WRITE) {
            registers[register] = value & MDIC_DATA & (register == PCTRL ? ~(PCTRL_RESET | PCTRL_RESTART) : ~0);
        } else {
            mdic |= MDIC_ERROR;
        }
    }

    private boolean allows(Mode candidate) {
        if (controls(PCTRL_NEGOTIATE)) {
            return (registers[candidate.advertisedIn] & candidate.advertisedBy) != 0;
        }
        int speed = controls(PCTRL_SPEED_1000) ? 2 : controls(PCTRL_SPEED_100) ? 1 : 0;
        return candidate.speed == speed && candidate.isFullDuplex == controls(PCTRL_FULL_DUPLEX);
    }

    private boolean controls(int bit) {
        return (registers[PCTRL] & bit) != 0;
    }

    private int read(int register) {
        return switch (register) {
            case PSTATUS -> takeStatus();
            case PID -> 0x0141;
            case EPID -> 0x0c20;
            case LPA -> onceNegotiated(ALL_OF_10_AND_100 | LPA_ACKNOWLEDGE);
            case ANE -> onceNegotiated(1);
            case GSTATUS -> onceNegotiated(GSTATUS_RECEIVERS_OK_AND_BOTH_DUPLEXES);
            case EPSTATUS -> 0x3000;
            case PSSTAT ->
                isLinkUp() ? mode.speed << 14 | (mode.isFullDuplex ? 1 << 13 : 0) | PSSTAT_LINK_AND_RESOLVED : 0;
            case PINTS, PREC -> 0;
            default -> registers[register];
        };
    }

    private int takeStatus() {
        int link = isLinkUp() && !linkHasFailed ? PSTATUS_LINK : 0;
        linkHasFailed = false;
        return PSTATUS_ABILITIES | link | onceNegotiated(PSTATUS_NEGOTIATED);
    }

    private int onceNegotiated(int bits) {
        return isLinkUp() && controls(PCTRL_NEGOTIATE) ? bits : 0;
    }
}
