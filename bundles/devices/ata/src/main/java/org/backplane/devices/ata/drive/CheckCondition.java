package org.backplane.devices.ata.drive;

/** Ends a packet command that the drive refuses. */
final class CheckCondition extends Exception {
    private static final long serialVersionUID = 1;

    private final Sense sense;

    CheckCondition(Sense sense) {
        super(sense.name(), null, false, false);
        this.sense = sense;
    }

    static CheckCondition invalidField() {
        return new CheckCondition(Sense.INVALID_FIELD_IN_CDB);
    }

    Sense sense() {
        return sense;
    }
}
