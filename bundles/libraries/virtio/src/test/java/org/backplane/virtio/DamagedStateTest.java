package org.backplane.virtio;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.state.StateTree;
import org.backplane.core.state.StateReader;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The contract's random accesses never get as far as a queue that has requests. */
class DamagedStateTest extends OnTheBench {
    @ParameterizedTest
    @CsvSource({
        "configVector, 3, vector",
        "queues.1.vector, -1, vector",
        "queues.1.size, 6, size",
        "queues.1.size, 2048, size",
        "queues.1.seenAvailable, 65536, seenAvailable",
        "queues.1.pending.0.place, 1, place",
        "queues.1.pending.0.readablePieces, 3, readablePieces",
        "queues.1.pending.0.writableBytes, 5, writableBytes",
        "queues.1.pending.0.pieces.1, -1, descriptor"
    })
    void aNumberThatWouldBreakTheQueuesIsRefused(String path, long value, String because) {
        driver.start(0).queue(MANUAL).submit(driver.data((byte) 1), driver.room(4));
        take();
        StateTree stored = bench.machine().inspect("sample0").state().get("virtio", StateTree.class);
        VirtioState state = new VirtioState();
        state.declare(new QueueState());
        state.declare(new QueueState());
        StateReader.load(state, stored);

        StateTree damaged = (StateTree) with(stored, List.of(path.split("\\.")), value);

        assertThatThrownBy(() -> StateReader.load(state, damaged)).hasMessageContaining(because);
    }

    private static Object with(Object stored, List<String> path, long value) {
        if (path.isEmpty()) {
            return value;
        }
        List<String> rest = path.subList(1, path.size());
        if (stored instanceof StateTree tree) {
            return tree.with(path.getFirst(), with(tree.get(path.getFirst(), Object.class), rest, value));
        }
        List<Object> list = new ArrayList<>((List<?>) stored);
        int index = Integer.parseInt(path.getFirst());
        list.set(index, with(list.get(index), rest, value));
        return list;
    }
}
