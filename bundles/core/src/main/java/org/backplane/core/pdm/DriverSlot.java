package org.backplane.core.pdm;

import java.util.Map;
import java.util.Optional;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.Instance;
import org.backplane.api.pdm.Trait;

/** A driver's place in a chain. */
final class DriverSlot extends Slot {
    private final Chain chain;
    private final String name;
    private final boolean fromRule;

    DriverSlot(Chain chain, String name, Map<String, String> settings, boolean fromRule) {
        super(chain.device().chassis, chain.path() + "/" + name, settings, chain.device().section);
        this.chain = chain;
        this.name = name;
        this.fromRule = fromRule;
    }

    /** The name within the chain. */
    String name() {
        return name;
    }

    Chain chain() {
        return chain;
    }

    boolean isFromRule() {
        return fromRule;
    }

    boolean isBackEnd() {
        return current().luns().isEmpty();
    }

    /** Whether it is all of its chain, and of a type that every machine gets. */
    boolean attachesItself() {
        return current().offer().has(Trait.AUTO_ATTACH)
                && chain.drivers().stream().allMatch(this::equals);
    }

    /** Whether it needs what it offers, so that the chain fits without it. */
    boolean isPlainFilter() {
        DriverType type = current().offer().as(DriverType.class);
        return type.needs().equals(Optional.of(type.offers()));
    }

    @Override
    DeviceSlot device() {
        return chain.device();
    }

    @Override
    Instance instantiate(Incarnation incarnation) {
        DriverType type = incarnation.offer().as(DriverType.class);
        Driver driver = type.construct(new DriverServices(this, incarnation));
        Joint<?> above = incarnation.above();
        Joint<?> below = incarnation.luns().get(0);
        if (above == null || !above.kind().equals(type.offers())) {
            throw new IllegalStateException("it must call above() with the kind of chain that its type offers");
        }
        if (!Optional.ofNullable(below).map(Joint::kind).equals(type.needs())) {
            throw new IllegalStateException("it must call below() with the kind of chain that its type needs, if any");
        }
        return driver;
    }
}
