package org.backplane.devices.e1000;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.backplane.api.device.Registers;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.api.state.State;

/** Which frames are for this card: sixteen exact addresses, a hash table of groups, and a table of VLANs. */
final class ReceiveFilter implements State {
    private static final int RCTL_UPE = 1 << 3;
    private static final int RCTL_MPE = 1 << 4;
    private static final int RCTL_MO_SHIFT = 12;
    private static final int RCTL_BAM = 1 << 15;
    private static final int RCTL_VFE = 1 << 18;
    private static final int RCTL_CFIEN = 1 << 19;
    private static final int RCTL_CFI = 1 << 20;

    private static final int RAH_AS = 3 << 16;
    private static final int RAH_AS_SOURCE = 1 << 16;
    private static final int RAH_AV = 1 << 31;
    private static final int TAG_CFI = 1 << 12;
    private static final int TABLE_BITS = 4096;

    enum Match {
        NONE,
        EXACT,
        /** By a hash, so that the driver has to look again. */
        INEXACT
    }

    /** RAL and RAH in turn. */
    private final int[] addresses = new int[32];

    private final int[] multicastTable = new int[TABLE_BITS / Integer.SIZE];
    private final int[] vlanTable = new int[TABLE_BITS / Integer.SIZE];

    /** As the card's registers and its EEPROM hold an address. */
    static long littleEndian(MacAddress address) {
        return Long.reverseBytes(address.bits()) >>> Short.SIZE;
    }

    void declare(Registers registers) {
        declareArray(registers, 0x5200, "MTA", multicastTable, _ -> ~0);
        declareArray(registers, 0x5400, "RA", addresses, index -> index % 2 == 0 ? ~0 : RAH_AV | RAH_AS | 0xffff);
        declareArray(registers, 0x5600, "VFTA", vlanTable, _ -> ~0);
    }

    void reset(MacAddress own) {
        Arrays.fill(addresses, 0);
        Arrays.fill(multicastTable, 0);
        Arrays.fill(vlanTable, 0);
        addresses[0] = (int) littleEndian(own);
        addresses[1] = (int) (littleEndian(own) >>> Integer.SIZE) | RAH_AV;
    }

    /** @param control RCTL */
    Match match(Frame frame, int control, Vlans vlans) {
        if (vlans.isTagged(frame.bytes()) && !admitsTag(Vlans.tagOf(frame.bytes()), control)) {
            return Match.NONE;
        }
        MacAddress destination = frame.destination();
        if (isListed(destination, 0)
                || isListed(frame.source(), RAH_AS_SOURCE)
                || (control & (destination.isGroup() ? RCTL_MPE : RCTL_UPE)) != 0
                || ((control & RCTL_BAM) != 0 && destination.equals(MacAddress.BROADCAST))) {
            return Match.EXACT;
        }
        int firstBit = switch ((control >> RCTL_MO_SHIFT) & 3) {
            case 0 -> 36;
            case 1 -> 35;
            case 2 -> 34;
            default -> 32;
        };
        return destination.isGroup() && isSet(multicastTable, (int) (littleEndian(destination) >>> firstBit))
                ? Match.INEXACT
                : Match.NONE;
    }

    private boolean admitsTag(int tag, int control) {
        boolean hasWrongForm = (control & RCTL_CFIEN) != 0 && ((tag & TAG_CFI) != 0) != ((control & RCTL_CFI) != 0);
        return !hasWrongForm && ((control & RCTL_VFE) == 0 || isSet(vlanTable, tag));
    }

    private boolean isListed(MacAddress address, int select) {
        long bits = littleEndian(address);
        int high = (int) (bits >>> Integer.SIZE) | select | RAH_AV;
        for (int index = 0; index < addresses.length; index += 2) {
            if (addresses[index] == (int) bits && addresses[index + 1] == high) {
                return true;
            }
        }
        return false;
    }

    private static boolean isSet(int[] table, int key) {
        int bit = key & (TABLE_BITS - 1);
        return (table[bit / Integer.SIZE] & 1 << (bit % Integer.SIZE)) != 0;
    }

    private static void declareArray(
            Registers registers, int offset, String name, int[] array, IntUnaryOperator writableBits) {
        IntStream.range(0, array.length)
                .forEach(index -> registers.readWrite(
                        offset + Integer.BYTES * index,
                        name + "[" + index + "]",
                        () -> array[index],
                        value -> array[index] = (int) value & writableBits.applyAsInt(index)));
    }
}
