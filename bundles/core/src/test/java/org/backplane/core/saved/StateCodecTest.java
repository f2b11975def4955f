package org.backplane.core.saved;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.MachineException;
import org.backplane.api.state.StateTree;
import org.backplane.core.machine.MachineState;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StateCodecTest {
    /** A map with one field, named "v", whose value follows. */
    private static final String FIELD = "a16176";

    private static final MachineState MACHINE = new MachineState(
            ConfigNode.parse("größe ☃,memory=2M,cpus=1")
                    .with(ConfigNode.parse("uart,port=0x3f8,irq=4")
                            .with(ConfigNode.of("0").with(ConfigNode.parse("file,file=a b,append")))),
            new StateTree(Map.of("clock", 1L << 40, "uart0", randomTree(new Random(7), 4), "none", StateTree.NULL)));

    @Test
    void aMachineComesBackWithItsKeysInTheirOrder() {
        MachineState read = StateCodec.decodeMachine(StateCodec.encode(MACHINE));

        assertThat(read).isEqualTo(MACHINE);
        assertThat(read.config().values().keySet()).containsExactly("memory", "cpus");
    }

    @Test
    void randomTreesComeBack() {
        Random random = new Random(1);
        for (int i = 0; i < 500; i++) {
            StateTree tree = randomTree(random, 5);

            assertThat(StateCodec.decodeTree(StateCodec.encode(tree))).isEqualTo(tree);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "0, 00",
        "23, 17",
        "24, 1818",
        "255, 18ff",
        "256, 190100",
        "1000000, 1a000f4240",
        "1000000000000, 1b000000e8d4a51000",
        "9223372036854775807, 1b7fffffffffffffff",
        "-1, 20",
        "-1000, 3903e7",
        "-9223372036854775808, 3b7fffffffffffffff"
    })
    void numbersAreThoseOfCbor(long number, String hex) {
        assertThat(StateCodec.encode(holding(number))).asHexString().isEqualToIgnoringCase(FIELD + hex);
        assertThat(decode(FIELD + hex)).isEqualTo(holding(number));
    }

    @Test
    void theOtherValuesAreThoseOfCbor() {
        StateTree tree = holding(List.of(false, true, "ü", new byte[] {1, 2}, List.of(), StateTree.EMPTY));

        assertThat(StateCodec.encode(tree)).asHexString().isEqualToIgnoringCase(FIELD + "86f4f562c3bc42010280a0");
    }

    @ParameterizedTest
    @CsvSource({
        "'', ends too soon",
        "80, not a group of fields",
        "a000, more follows",
        "a10000, name is not text",
        "a2617600617600, given twice",
        "a161761b8000000000000000, more than 64 bits",
        "a161765b7fffffffffffffff, ends too soon",
        "a161769a7fffffff00, ends too soon",
        "a1617662c328, not UTF-8",
        "a161769f00ff, no known kind",
        "a16176f6, no known kind",
        "a16176c000, no known kind"
    })
    void whatIsMalformedIsRefusedWithTheCause(String hex, String cause) {
        assertThatThrownBy(() -> decode(hex))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void aConfigurationOfAnotherShapeIsRefused() {
        StateTree node = StateCodec.decodeTree(StateCodec.encode(ConfigNode.of("node")));

        for (StateTree wrong : List.of(
                node.without("name"),
                node.with("values", List.of("odd")),
                node.with("values", List.of("key", 1L)),
                node.with("values", List.of("key", "1", "key", "2")),
                node.with("children", List.of("text")))) {
            assertThatThrownBy(() -> StateCodec.decodeConfig(StateCodec.encode(wrong)))
                    .isInstanceOf(BadInputException.class);
        }
    }

    @Test
    void everyCutIsRefused() {
        byte[] whole = StateCodec.encode(MACHINE);
        for (int length = 0; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);

            assertThatThrownBy(() -> StateCodec.decodeMachine(cut)).hasMessageContaining("ends too soon");
        }
    }

    @Test
    void randomDamageIsRefusedOrReadAsAnotherSoundState() {
        byte[] whole = StateCodec.encode(MACHINE);
        Random random = new Random(2);
        int refused = 0;
        for (int i = 0; i < 5000; i++) {
            byte[] damaged = whole.clone();
            damaged[i % whole.length] = (byte) random.nextInt();
            damaged[random.nextInt(whole.length)] ^= (byte) (1 << random.nextInt(Byte.SIZE));
            try {
                MachineState read = StateCodec.decodeMachine(damaged);
                assertThat(StateCodec.decodeMachine(StateCodec.encode(read))).isEqualTo(read);
            } catch (BadInputException e) {
                refused++;
            }
        }
        assertThat(refused).isBetween(1000, 4999);
    }

    @Test
    void bothSidesStopAtTheSameDepth() {
        Object value = 0L;
        for (int depth = 2; depth < StateCodec.MAX_DEPTH; depth++) {
            value = List.of(value);
        }
        StateTree deepest = holding(value);
        StateTree tooDeep = holding(List.of(value));

        assertThat(StateCodec.decodeTree(StateCodec.encode(deepest))).isEqualTo(deepest);
        assertThatThrownBy(() -> StateCodec.encode(tooDeep)).isInstanceOf(MachineException.class);
        assertThatThrownBy(() -> decode(FIELD + "81".repeat(StateCodec.MAX_DEPTH - 1) + "00"))
                .hasMessageContaining("nested");
    }

    @Test
    void bothSidesStopAtTheSameNumberOfValues() {
        int most = StateCodec.MAX_VALUES - 2;
        byte[] fullest = StateCodec.encode(holding(Collections.nCopies(most, 0L)));
        byte[] tooFull = Arrays.copyOf(fullest, fullest.length + 1);
        ByteBuffer.wrap(tooFull).putInt(FIELD.length() / 2 + 1, most + 1);

        assertThat(StateCodec.decodeTree(fullest).get("v", List.class).size()).isEqualTo(most);
        assertThatThrownBy(() -> StateCodec.encode(holding(Collections.nCopies(most + 1, 0L))))
                .isInstanceOf(MachineException.class);
        assertThatThrownBy(() -> StateCodec.decodeTree(tooFull)).hasMessageContaining("at byte 8: it has more than");
    }

    @Test
    void bothSidesStopAtTheSameSize() {
        byte[] large = new byte[StateCodec.MAX_BYTES + 1];

        assertThatThrownBy(() -> StateCodec.encode(holding(large))).hasMessageContaining("takes more than");
        assertThatThrownBy(() -> StateCodec.decodeTree(large)).hasMessageContaining("takes more than");
    }

    @Test
    void textThatWouldNotComeBackIsNotStored() {
        assertThatThrownBy(() -> StateCodec.encode(holding("\ud800"))).hasMessageContaining("not valid Unicode");
    }

    private static StateTree holding(Object value) {
        return StateTree.EMPTY.with("v", value);
    }

    private static StateTree decode(String hex) {
        return StateCodec.decodeTree(HexFormat.of().parseHex(hex));
    }

    private static StateTree randomTree(Random random, int depth) {
        Map<String, Object> fields = new HashMap<>();
        for (int i = random.nextInt(6); i > 0; i--) {
            fields.put(randomText(random), randomValue(random, depth - 1));
        }
        return new StateTree(fields);
    }

    private static Object randomValue(Random random, int depth) {
        return switch (random.nextInt(depth > 0 ? 6 : 4)) {
            case 0 -> random.nextBoolean();
            case 1 -> random.nextLong() >> random.nextInt(Long.SIZE);
            case 2 -> randomText(random);
            case 3 -> {
                byte[] bytes = new byte[random.nextInt(300)];
                random.nextBytes(bytes);
                yield bytes;
            }
            case 4 ->
                Stream.generate(() -> randomValue(random, depth - 1))
                        .limit(random.nextInt(6))
                        .toList();
            default -> randomTree(random, depth);
        };
    }

    private static String randomText(Random random) {
        int[] letters = "ab#\0ü☃😀".codePoints().toArray();
        int[] text = random.ints(random.nextInt(30), 0, letters.length)
                .map(index -> letters[index])
                .toArray();
        return new String(text, 0, text.length);
    }
}
