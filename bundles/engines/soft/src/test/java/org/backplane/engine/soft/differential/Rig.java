package org.backplane.engine.soft.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.engine.soft.differential.AddressSpace.ENTRY;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.dec.Decoder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.code.Handlers;
import org.backplane.engine.soft.code.Tiers;
import org.slf4j.LoggerFactory;

/** An oracle and both tiers of our CPU, side by side, for code of one mode. */
final class Rig implements AutoCloseable {
    /** Another seed gives other cases. */
    static final long SEED = Long.getLong("differential.seed", 1);

    /** How many times the usual number of cases to run. */
    static final int EFFORT = Integer.getInteger("differential.effort", 1);

    private static final byte INT3 = (byte) 0xcc;
    private static final int SECOND_OPINIONS = 8;

    /**
     * How a run went.
     *
     * @param result as the interpreter left it
     * @param complaint absent if nothing was wrong
     */
    record Verdict(Snapshot result, Optional<String> complaint) {}

    private final Mode mode;
    private final boolean intel;
    private final Oracle oracle;
    private final GuestCpu interpreter;
    private final GuestCpu translator;
    private final Logger log = (Logger) LoggerFactory.getLogger(Tiers.class.getPackageName());
    private final ListAppender<ILoggingEvent> warnings = new ListAppender<>();
    private byte[] lastPage = new byte[0];
    private int programs;
    private int translations;

    /**
     * Skips the test where there is no oracle, except under CI.
     *
     * @param threshold at which run of a block the translator takes it over
     */
    Rig(Mode mode, int threshold, Path folder) throws IOException {
        this.mode = mode;
        if (!(mode == Mode.LONG ? HostCpu.isAvailable() : QemuCpu.isAvailable())) {
            String reason = "this test needs " + (mode == Mode.LONG ? "Linux on x86-64" : "QEMU");
            assumeTrue(Boolean.parseBoolean(System.getenv("CI")), reason);
            throw new AssertionError(reason);
        }
        log.setLevel(Level.WARN);
        log.addAppender(warnings);
        warnings.start();
        Handlers handlers = new Handlers();
        interpreter = new GuestCpu(Tiers.interpreting(handlers));
        translator = new GuestCpu(new Tiers(handlers, threshold, translation -> {
            translations++;
            translation.run();
        }));
        intel = mode == Mode.LONG && !HostCpu.isAmd();
        oracle = mode == Mode.LONG ? new HostCpu(folder) : new QemuCpu(folder);
    }

    static byte[] page(byte[] code) {
        byte[] page = new byte[AddressSpace.PAGE];
        Arrays.fill(page, INT3);
        System.arraycopy(code, 0, page, ENTRY, code.length);
        return page;
    }

    /** What our CPUID offers. */
    Features features() {
        byte[] page = page(HexFormat.of().parseHex("0fa2"));
        return Features.of(leaf -> {
            Snapshot state = new StateMaker(new SplittableRandom(SEED), mode).plain();
            state.setGeneral(CpuState.RAX, leaf);
            state.setGeneral(CpuState.RCX, 0);
            return interpreter.run(page, state);
        });
    }

    /** The forms that our CPUID offers and the oracle can judge. */
    List<Integer> comparableForms() {
        return Forms.offered(features(), mode).stream()
                .filter(code -> Forms.whyNotComparable(code, mode).isEmpty())
                .toList();
    }

    /** The interpreter must agree with the oracle up to the latitude, and the translator with the interpreter in all. */
    Verdict run(byte[] page, Snapshot start, Consumer<Latitude> latitude) {
        programs += Arrays.equals(page, lastPage) ? 0 : 1;
        lastPage = page;
        oracle.start(page, start);
        Snapshot interpreted;
        Snapshot translated;
        try {
            interpreted = interpreter.run(page, start);
            translated = translator.run(page, start);
        } catch (RuntimeException e) {
            throw new AssertionError("our CPU broke down in\n" + listing(page), e);
        }
        Optional<String> complaint = judge(page, start, interpreted, latitude);
        for (int i = 0; i < SECOND_OPINIONS && complaint.isPresent(); i++) {
            // Once in a great while a hypervisor emulates one of its guest's instructions, and gets that wrong.
            oracle.start(page, start);
            complaint = judge(page, start, interpreted, latitude);
        }
        new Latitude(mode, false, start, translated, interpreted).allowStaleFaultAddress();
        String what = "the translator differs from the interpreter";
        return new Verdict(interpreted, complaint.or(() -> complaint(what, page, start, interpreted, translated)));
    }

    private Optional<String> judge(byte[] page, Snapshot start, Snapshot interpreted, Consumer<Latitude> latitude) {
        Snapshot expected = oracle.result();
        latitude.accept(new Latitude(mode, intel, start, expected, interpreted));
        return complaint("the interpreter differs from the oracle", page, start, expected, interpreted);
    }

    private Optional<String> complaint(String what, byte[] page, Snapshot start, Snapshot expected, Snapshot actual) {
        List<String> differences = Differences.between(start, expected, actual);
        if (differences.isEmpty()) {
            return Optional.empty();
        }
        String inputs = Differences.inputs(start, instructions(page), mode);
        return Optional.of("%s in %s, with seed %d:\n%s\n  %s\n  from %s"
                .formatted(what, mode, SEED, listing(page), String.join("\n  ", differences), inputs));
    }

    private List<Instruction> instructions(byte[] page) {
        Decoder decoder = new Decoder(mode.bitness, Arrays.copyOfRange(page, ENTRY, page.length), mode.entry());
        List<Instruction> instructions = new ArrayList<>();
        do {
            instructions.add(decoder.decode());
        } while (page[(int) decoder.getIP() % page.length] != INT3);
        return instructions;
    }

    private String listing(byte[] page) {
        List<String> lines = new ArrayList<>();
        for (Instruction instruction : instructions(page)) {
            int offset = (int) instruction.getIP() % page.length;
            String bytes = HexFormat.of().formatHex(page, offset, offset + instruction.getLength());
            lines.add("  %x  %-20s %s".formatted(instruction.getIP(), bytes, instruction));
        }
        return String.join("\n", lines);
    }

    /** Code that cannot be translated stays interpreted, and would pass unnoticed. So this makes sure that none did. */
    @Override
    public void close() {
        log.detachAppender(warnings);
        oracle.close();
        interpreter.close();
        translator.close();
        assertThat(warnings.list).isEmpty();
        if (mode != Mode.SEGMENTED_16) { // Only code with flat segments is ever translated.
            assertThat(translations).isGreaterThanOrEqualTo(programs);
        }
    }
}
