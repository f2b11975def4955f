package org.backplane.core.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.backplane.api.state.State;
import org.backplane.api.state.StateTree;
import org.backplane.api.state.SurvivesReset;
import org.junit.jupiter.api.Test;

class StateTest {
    enum Mode {
        IDLE,
        BUSY
    }

    record Request(long sector, Mode mode, List<Byte> tag) {}

    static class Channel implements State {
        int count = 3;
    }

    static final class Everything extends Channel {
        boolean flag;
        byte small;
        short medium;
        String text = "initial";
        Request current;
        final byte[] bytes = new byte[2];
        final long[][] grid = new long[2][2];
        final Channel[] channels = {new Channel(), new Channel()};
        final Request[] slots = new Request[2];
        final List<Integer> fifo = new ArrayList<>();
        List<Channel> extra = List.of();
        transient Object cache = new Object();

        @SurvivesReset
        int battery;
    }

    static final class Renamed implements State {
        long total;
        int added = 7;

        @Override
        public int version() {
            return 3;
        }

        @Override
        public StateTree migrate(int version, StateTree stored) {
            return version == 1
                    ? stored.with("sum", stored.get("count", Long.class))
                    : stored.with("total", 10 * stored.get("sum", Long.class));
        }
    }

    static final class HoldsAMap implements State {
        final List<Map<String, String>> maps = new ArrayList<>();
    }

    private static Everything changed() {
        Everything state = new Everything();
        state.count = -9;
        state.flag = true;
        state.small = -128;
        state.medium = -2;
        state.text = null;
        state.current = new Request(1L << 50, Mode.BUSY, List.of((byte) 9));
        state.bytes[1] = 5;
        state.grid[1][0] = -1;
        state.channels[1].count = 8;
        state.slots[1] = state.current;
        state.fifo.addAll(List.of(1, 2));
        state.extra = List.of(new Channel());
        state.battery = 42;
        return state;
    }

    @Test
    void everyKindOfFieldComesBackAndFinalOnesAreFilledInPlace() {
        Everything loaded = new Everything();
        Channel channel = loaded.channels[1];
        StateReader.load(loaded, StateWriter.save(changed()));
        assertThat(loaded).usingRecursiveComparison().ignoringFields("cache").isEqualTo(changed());
        assertThat(channel.count).isEqualTo(8);
    }

    @Test
    void aResetRestoresAllButWhatSurvivesIt() {
        Everything state = changed();
        StateReader.reset(state, StateWriter.save(new Everything()));
        assertThat(StateWriter.save(state))
                .isEqualTo(StateWriter.save(new Everything()).with("battery", 42L));
    }

    @Test
    void migratesStepByStepAndNewFieldsKeepTheirDefaults() {
        Renamed state = new Renamed();
        StateReader.load(state, StateWriter.save(new Channel()));
        assertThat(state.total).isEqualTo(30);
        assertThat(state.added).isEqualTo(7);
    }

    @Test
    void stateOfANewerVersionIsRefused() {
        assertThatThrownBy(() -> StateReader.load(new Channel(), StateWriter.save(new Renamed())))
                .hasMessage("state is stored at version 3, and this code reads up to 1");
    }

    @Test
    void aValueThatDoesNotFitIsRefusedByItsPath() {
        Map<StateTree, String> misfits = Map.of(
                StateTree.EMPTY.with("small", 200L), "state.small is stored as '200'",
                StateTree.EMPTY.with("flag", "yes"), "state.flag is stored as 'yes'",
                StateTree.EMPTY.with("count", StateTree.NULL), "state.count is stored as null",
                StateTree.EMPTY.with("bytes", new byte[3]), "state.bytes is final",
                StateTree.EMPTY.with("current", StateTree.EMPTY.with("mode", "GONE")), "state.current.mode");
        misfits.forEach((stored, message) -> assertThatThrownBy(() -> StateReader.load(new Everything(), stored))
                .isInstanceOf(StateException.class)
                .hasMessageContaining(message));
    }

    @Test
    void aTypeThatCannotBeStoredIsFoundBeforeItHoldsAnything() {
        StateTypes.check(Everything.class, "state");
        assertThatThrownBy(() -> StateTypes.check(HoldsAMap.class, "state"))
                .hasMessageContaining("state.maps[] is a java.util.Map");
    }
}
