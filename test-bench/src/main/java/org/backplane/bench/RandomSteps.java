package org.backplane.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.backplane.api.board.ExternalInterrupts;
import org.backplane.api.board.LocalApic;
import org.backplane.api.board.PciHotPlugController;
import org.backplane.api.board.PciInterruptRouter;
import org.backplane.api.board.PowerButton;

/** Makes up steps for a device, mostly accesses to the registers that it turns out to have. */
final class RandomSteps implements Supplier<Step> {
    private static final int SCANNED_BYTES = 0x1000;
    private static final int NEAR_BYTES = 0x100;
    private static final List<Integer> SIZES = List.of(1, 2, 4, 8);

    private record Place(Bench.Range range, long offset, int size) {
        long read(Bench bench) {
            return range.ports()
                    ? Integer.toUnsignedLong(bench.readPort((int) (range.first() + offset), size))
                    : bench.readMmio(range.first() + offset, size);
        }

        void write(Bench bench, long value) {
            if (range.ports()) {
                bench.writePort((int) (range.first() + offset), size, (int) value);
            } else {
                bench.writeMmio(range.first() + offset, size, value);
            }
        }

        boolean fits() {
            return !range.ports() || (size <= Integer.BYTES && (offset == 0 || offset + size <= range.size()));
        }

        @Override
        public String toString() {
            return "%d bytes at %s 0x%x + 0x%x"
                    .formatted(size, range.ports() ? "port" : "address", range.first(), offset);
        }
    }

    private final SplittableRandom random;
    private final List<Bench.Range> ranges;
    private final List<Place> registers = new ArrayList<>();
    private final boolean isCard;

    RandomSteps(Subject subject, int seed) {
        random = new SplittableRandom(seed);
        ranges = subject.ranges();
        isCard = subject.isCard();
        for (Bench.Range range : ranges) {
            for (int size : SIZES) {
                LongStream.iterate(0, offset -> offset < Math.min(range.size(), SCANNED_BYTES), offset -> offset + size)
                        .mapToObj(offset -> new Place(range, offset, size))
                        .filter(place -> place.fits() && answers(subject.bench(), place))
                        .forEach(registers::add);
            }
        }
    }

    @Override
    public Step get() {
        int kind = random.nextInt(100);
        if (kind < 75 && !ranges.isEmpty()) {
            return access(kind < 55 && !registers.isEmpty() ? pick(registers) : anyPlace());
        } else if (kind < 79 && isCard) {
            return configure();
        } else if (kind < 88) {
            long nanos = 1L << random.nextInt(30);
            return Step.doing(
                    "let nanoseconds pass", nanos, subject -> subject.bench().advance(Duration.ofNanos(nanos)));
        }
        return fromOutside();
    }

    /** A wide read that was split may run beyond a register, so both of its ends must answer. */
    private static boolean answers(Bench bench, Place place) {
        long value = place.read(bench);
        return (byte) value != -1 && (byte) (value >> (Byte.SIZE * (place.size - 1))) != -1;
    }

    private Place anyPlace() {
        Bench.Range range = pick(ranges);
        int size = pick(List.of(1, 2, 4, 4));
        long span = random.nextInt(8) == 0 ? range.size() : Math.min(range.size(), NEAR_BYTES);
        Place place = new Place(range, random.nextLong(span) & -size, size);
        return place.fits() ? place : anyPlace();
    }

    private Step access(Place place) {
        if (random.nextInt(3) == 0) {
            return Step.of("read " + place, subject -> "0x" + Long.toHexString(place.read(subject.bench())));
        }
        long value = value() & -1L >>> (Long.SIZE - Byte.SIZE * place.size);
        return Step.doing("write " + place, value, subject -> place.write(subject.bench(), value));
    }

    /** Leaves the header alone, so that the BARs stay where they are. */
    private Step configure() {
        int offset = random.nextInt(0x40, 0x100) & -Integer.BYTES;
        int value = (int) value();
        return new Step("configure", "write 0x%x to configuration offset 0x%x".formatted(value, offset), subject -> {
            subject.card().writeConfig(offset, Integer.BYTES, value);
            return subject.card().readConfig(offset, Integer.BYTES);
        });
    }

    /** What comes up a serial chain, and what the other chips of a board do. Most devices hear none of it. */
    private Step fromOutside() {
        int number = random.nextInt(0x100);
        boolean raised = random.nextBoolean();
        long time = 1L << random.nextInt(40);
        return switch (random.nextInt(12)) {
            case 0, 1 ->
                Step.of("receive " + number, subject -> subject.serialLine().send((byte) number));
            case 2, 3, 4 ->
                Step.doing(
                        "set an interrupt to " + raised,
                        number % Subject.INPUTS,
                        subject -> subject.bench().setInterrupt(number % Subject.INPUTS, raised));
            case 5 ->
                Step.of(
                        "acknowledge at the APIC",
                        subject -> subject.bench().role(LocalApic.class).acknowledge(0));
            case 6 ->
                Step.of(
                        "acknowledge at the 8259",
                        subject ->
                                subject.bench().role(ExternalInterrupts.class).acknowledge());
            case 7 ->
                Step.doing(
                        "deliver a message",
                        number,
                        subject -> subject.bench().role(LocalApic.class).deliver(Card.MESSAGE_ADDRESS, number));
            case 8 ->
                Step.doing(
                        "set a deadline",
                        time,
                        subject ->
                                subject.bench().role(LocalApic.class).writeMsr(0, LocalApic.IA32_TSC_DEADLINE, time));
            case 9 ->
                Step.doing(
                        "set a link to " + raised,
                        number % Subject.LINKS,
                        subject ->
                                subject.bench().role(PciInterruptRouter.class).setLink(number % Subject.LINKS, raised));
            case 10 ->
                Step.doing(
                        "ask for a card's removal",
                        number % 32,
                        subject ->
                                subject.bench().role(PciHotPlugController.class).requestRemoval(number % 32));
            default ->
                Step.doing(
                        "press the power button",
                        0,
                        subject -> subject.bench().role(PowerButton.class).press());
        };
    }

    /** Commands, counts and addresses are mostly small numbers or single bits. */
    private long value() {
        return switch (random.nextInt(8)) {
            case 0 -> random.nextInt(4);
            case 1 -> random.nextInt(0x10);
            case 2, 3 -> random.nextInt(0x100);
            case 4 -> 1L << random.nextInt(Integer.SIZE);
            case 5 -> random.nextInt(1 << 20);
            case 6 -> -random.nextInt(2);
            default -> random.nextLong();
        };
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
