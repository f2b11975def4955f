package org.backplane.engine.soft.ieee;

/** The outcomes of a comparison, as the ZF, PF and CF that COMISD and FCOMI give. */
public final class Relation {
    public static final int GREATER = 0;
    public static final int LESS = 0x01;
    public static final int EQUAL = 0x40;
    public static final int UNORDERED = 0x45;

    private Relation() {}
}
