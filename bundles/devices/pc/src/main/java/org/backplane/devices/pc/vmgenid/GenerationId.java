package org.backplane.devices.pc.vmgenid;

import java.security.SecureRandom;
import java.util.HexFormat;
import org.backplane.api.board.GeneralPurposeEvents;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.backplane.devices.pc.Wiring;
import org.backplane.devices.pc.pm.PmBlock;

/**
 * Microsoft's Virtual Machine Generation ID: 16 random bytes that change whenever the guest goes on from a moment that
 * may have another future. They are registers and not RAM, so no firmware has to set memory aside for them.
 */
final class GenerationId implements Device {
    private static final int SIZE = 16;

    static final class Generation implements State {
        @SurvivesReset
        final byte[] id = new byte[SIZE];
    }

    private final Generation generation = new Generation();
    private final SecureRandom random = new SecureRandom();
    private final GeneralPurposeEvents events;

    GenerationId(DeviceContext context) {
        events = context.board().connect(GeneralPurposeEvents.class);
        random.nextBytes(generation.id);
        Registers bytes = Registers.of(8);
        for (int offset = 0; offset < SIZE; offset++) {
            int index = offset;
            bytes.readOnly(offset, "id", () -> generation.id[index]);
        }
        context.mmio(Wiring.GENERATION_ID_ADDRESS, SIZE, bytes);
        context.plugAndPlay(Wiring.GENERATION_ID);
        context.info("id", () -> HexFormat.of().formatHex(generation.id));
    }

    @Override
    public State state() {
        return generation;
    }

    @Override
    public void cloned() {
        random.nextBytes(generation.id);
        events.raise(PmBlock.GENERATION_ID_GPE);
    }
}
