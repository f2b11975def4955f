package org.backplane.core.osgi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.lang.reflect.Proxy;
import java.util.List;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceType;
import org.backplane.api.machine.Origin;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.api.state.State;
import org.backplane.core.machine.Platform;
import org.backplane.core.pdm.Environment;
import org.backplane.core.types.Offer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.osgi.framework.Bundle;

class BundleOffersTest {
    private record Named(TypeInfo info) implements DeviceType {
        @Override
        public Device construct(DeviceContext context) {
            return () -> State.NONE;
        }
    }

    private final Platform platform = new Platform(Environment.REAL);
    private final BundleOffers offers = new BundleOffers(platform);
    private final Bundle builtIn = bundle();

    /** Nothing but its identity is used. */
    private static Bundle bundle() {
        Object identity = new Object();
        return (Bundle) Proxy.newProxyInstance(
                Bundle.class.getClassLoader(),
                new Class<?>[] {Bundle.class},
                (self, method, arguments) -> method.getName().equals("equals")
                        ? System.identityHashCode(arguments[0]) == System.identityHashCode(self)
                        : method.invoke(identity, arguments));
    }

    private void publish(Bundle bundle, String version, String type) {
        offers.published(bundle, Offer.of(new Named(TypeInfo.of(type, "")), new Origin("chips", version)));
    }

    private List<String> current() {
        return platform.types().stream()
                .map(type -> type.info().name() + " " + type.origin().version())
                .toList();
    }

    @BeforeEach
    void startFirstVersion() {
        publish(builtIn, "1", "pic");
        publish(builtIn, "1", "pit");
    }

    @Test
    void theOldTypesStandThroughAnUpdateUntilAllTheNewOnesAreThere() {
        offers.updating(builtIn);
        publish(builtIn, "2", "pic");
        assertThat(current()).containsExactly("pic 1", "pit 1");
        publish(builtIn, "2", "pit");
        assertThat(current()).containsExactly("pic 2", "pit 2");
        offers.stoppedForGood(builtIn);
        assertThat(current()).isEmpty();
    }

    @Test
    void aVersionBesideAnotherTakesOverUntilItGoes() {
        Bundle dropped = bundle();
        publish(dropped, "2", "pit");
        publish(dropped, "2", "pic");
        assertThat(current()).containsExactly("pic 2", "pit 2");
        offers.stoppedForGood(dropped);
        assertThat(current()).containsExactly("pic 1", "pit 1");
    }

    @Test
    void aTypeThatANewVersionLacksIsWaitedForOnlyOnce() {
        offers.updating(builtIn);
        publish(builtIn, "2", "pic");
        await().until(() -> current().equals(List.of("pic 2", "pit 1")));
        offers.updating(builtIn);
        publish(builtIn, "3", "pic");
        assertThat(current()).containsExactly("pic 3", "pit 1");
    }
}
