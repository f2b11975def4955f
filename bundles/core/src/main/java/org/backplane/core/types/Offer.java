package org.backplane.core.types;

import java.util.Objects;
import java.util.Optional;
import org.backplane.api.board.Board;
import org.backplane.api.device.DeviceType;
import org.backplane.api.driver.DriverType;
import org.backplane.api.engine.Engine;
import org.backplane.api.machine.Origin;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.jspecify.annotations.Nullable;

/** One version of one type. Two offers are the same only if they are the same object. */
public final class Offer {
    /** What is offered. */
    public enum Kind {
        DEVICE("device type"),
        DRIVER("driver type"),
        ENGINE("engine"),
        BOARD("board");

        private final String noun;

        Kind(String noun) {
            this.noun = noun;
        }

        @Override
        public String toString() {
            return noun;
        }
    }

    private final Kind kind;
    private final TypeInfo info;
    private final Object type;
    private final Origin origin;
    private volatile @Nullable String refusal;

    private Offer(Kind kind, TypeInfo info, Object type, Origin origin) {
        this.kind = kind;
        this.info = Objects.requireNonNull(info, "its info() returned null");
        this.type = type;
        this.origin = origin;
    }

    public static Offer of(DeviceType type, Origin origin) {
        return new Offer(Kind.DEVICE, type.info(), type, origin);
    }

    public static Offer of(DriverType type, Origin origin) {
        return new Offer(Kind.DRIVER, type.info(), type, origin);
    }

    public static Offer of(Engine engine, Origin origin) {
        return new Offer(Kind.ENGINE, engine.info(), engine, origin);
    }

    public static Offer of(Board board, Origin origin) {
        return new Offer(Kind.BOARD, TypeInfo.of(board.name(), "A main board"), board, origin);
    }

    public Kind kind() {
        return kind;
    }

    public String name() {
        return info.name();
    }

    public TypeInfo info() {
        return info;
    }

    public Origin origin() {
        return origin;
    }

    public <T> T as(Class<T> service) {
        return service.cast(type);
    }

    public boolean has(Trait trait) {
        return info.traits().contains(trait);
    }

    /** Whether another offer is a version of the same type. */
    public boolean isVersionOf(Offer other) {
        return kind == other.kind && name().equals(other.name());
    }

    /** Why this version could not take over the instances of another. */
    public Optional<String> refusal() {
        return Optional.ofNullable(refusal);
    }

    public void refuse(String reason) {
        refusal = origin.bundle() + " " + origin.version() + ": " + reason;
    }

    void accept() {
        refusal = null;
    }

    @Override
    public String toString() {
        return "%s '%s' of %s %s".formatted(kind, name(), origin.bundle(), origin.version());
    }
}
