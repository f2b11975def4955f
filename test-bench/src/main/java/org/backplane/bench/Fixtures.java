package org.backplane.bench;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.backplane.api.board.BoardContext;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.LunType;
import org.backplane.api.pdm.Trait;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;

/** Types made on the spot, to stand above a driver or below a device that is being tested. */
public final class Fixtures {
    private record MadeDevice(TypeInfo info, Function<DeviceContext, Device> constructor) implements DeviceType {
        @Override
        public Device construct(DeviceContext context) {
            return constructor.apply(context);
        }
    }

    private record MadeDriver(
            TypeInfo info,
            LunType<?, ?> offers,
            Optional<LunType<?, ?>> needs,
            Function<DriverContext, Driver> constructor)
            implements DriverType {
        @Override
        public Driver construct(DriverContext context) {
            return constructor.apply(context);
        }
    }

    private Fixtures() {}

    public static DeviceType device(TypeInfo info, Function<DeviceContext, Device> constructor) {
        return new MadeDevice(info, constructor);
    }

    /** A device with no state, which takes its resources in {@code setUp}. */
    public static DeviceType device(String name, Consumer<DeviceContext> setUp) {
        return stateless(TypeInfo.of(name, "A fixture"), setUp);
    }

    /** A back end with no state. {@code setUp} must call {@link DriverContext#above}. */
    public static DriverType backEnd(String name, LunType<?, ?> kind, Consumer<DriverContext> setUp) {
        return new MadeDriver(TypeInfo.of(name, "A fixture"), kind, Optional.empty(), context -> {
            setUp.accept(context);
            return () -> State.NONE;
        });
    }

    public static DriverType backEnd(TypeInfo info, LunType<?, ?> kind, Function<DriverContext, Driver> constructor) {
        return new MadeDriver(info, kind, Optional.empty(), constructor);
    }

    public static DriverType filter(TypeInfo info, LunType<?, ?> kind, Function<DriverContext, Driver> constructor) {
        return new MadeDriver(info, kind, Optional.of(kind), constructor);
    }

    static DeviceType chip(String name, List<Consumer<BoardContext>> setUps) {
        return stateless(chipInfo(name), context -> setUps.forEach(setUp -> setUp.accept(context.board())));
    }

    static TypeInfo chipInfo(String name) {
        return TypeInfo.of(name, "Part of the bench").withTraits(Trait.TRUSTED, Trait.INTERRUPT_PATH);
    }

    private static DeviceType stateless(TypeInfo info, Consumer<DeviceContext> setUp) {
        return device(info, context -> {
            setUp.accept(context);
            return () -> State.NONE;
        });
    }
}
