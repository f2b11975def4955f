package org.backplane.image.vmdk;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** The kinds of VMDK that can be created. */
enum Variant {
    SPARSE("monolithicSparse"),
    FLAT("monolithicFlat"),
    SPLIT_SPARSE("twoGbMaxExtentSparse"),
    SPLIT_FLAT("twoGbMaxExtentFlat");

    private final String createType;

    Variant(String createType) {
        this.createType = createType;
    }

    static Variant of(String label) {
        return valueOf(label.toUpperCase(Locale.ROOT).replace('-', '_'));
    }

    static Optional<Variant> ofCreateType(String type) {
        return Arrays.stream(values())
                .filter(variant -> variant.createType.equalsIgnoreCase(type))
                .findFirst();
    }

    /** What users type. */
    String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    String createType() {
        return createType;
    }

    boolean isFlat() {
        return this == FLAT || this == SPLIT_FLAT;
    }

    boolean isSplit() {
        return this == SPLIT_SPARSE || this == SPLIT_FLAT;
    }
}
