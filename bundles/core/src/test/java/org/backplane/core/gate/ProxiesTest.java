package org.backplane.core.gate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

public class ProxiesTest {
    public interface Mixed {
        double sum(byte a, long b, float c, int[] d);

        default String name() {
            return "default";
        }

        default void note(List<String> notes) {
            notes.add(name());
        }
    }

    private record Named(String name) implements Mixed {
        @Override
        public double sum(byte a, long b, float c, int[] d) {
            return a + b + (double) c + d[0];
        }
    }

    private final Section section = new Section("shared", new LockOrder(true));
    private final List<Throwable> failures = new ArrayList<>();
    private final Route route = new Route();
    private final Mixed proxy = new Proxies().create(Mixed.class, route);

    private Endpoint provide(String name) {
        Endpoint endpoint = new Endpoint(new Gate(section, failures::add), new Named(name));
        route.add(endpoint);
        return endpoint;
    }

    @Test
    void passesArgumentsOfEveryWidth() {
        provide("one");
        assertThat(proxy.sum((byte) -1, 1L << 40, 0.5f, new int[] {3})).isEqualTo((1L << 40) + 2.5);
    }

    @Test
    void aCallWithNoResultGoesToAllAndAnyOtherToTheFirst() {
        provide("one");
        provide("two");
        List<String> notes = new ArrayList<>();
        proxy.note(notes);
        assertThat(notes).containsExactly("one", "two");
        assertThat(proxy.name()).isEqualTo("one");
    }

    @Test
    void withNobodyThereACallReturnsNothing() {
        provide("gone").unbind();
        assertThat(proxy.name()).isNull();
        assertThat(proxy.sum((byte) 1, 1, 1, new int[1])).isZero();
    }

    @Test
    void anExceptionFailsTheCalleeAndNotTheCaller() {
        provide("one");
        provide("two");
        assertThat(proxy.sum((byte) 1, 1, 1, new int[0])).isZero();
        assertThat(failures).singleElement().isInstanceOf(ArrayIndexOutOfBoundsException.class);
        assertThat(proxy.name()).isEqualTo("two");
        assertThat(section.isHeldByCurrentThread()).isFalse();
    }
}
