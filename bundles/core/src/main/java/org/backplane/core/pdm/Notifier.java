package org.backplane.core.pdm;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.core.gate.Gate;
import org.backplane.core.gate.Waiting;
import org.backplane.core.tools.GatedThread;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells instances of the steps of their lifecycle, and waits for those that finish later. */
final class Notifier {
    private static final Logger LOG = LoggerFactory.getLogger(Notifier.class);
    private static final Duration SLOW = Duration.ofSeconds(5);
    private static final Duration LIMIT = Duration.ofSeconds(30);
    private static final Duration DRAINING = Duration.ofSeconds(2);
    private static final Duration POLL = Duration.ofMillis(1);

    private final Chassis chassis;

    Notifier(Chassis chassis) {
        this.chassis = chassis;
    }

    /** Runs an action inside a slot's section, unless a call that is stuck there has to be reported instead. */
    static void inside(Slot slot, Runnable action) {
        try {
            slot.section.enterWithin(Chassis.PATIENCE);
        } catch (MachineException e) {
            LOG.warn("{}: {}", slot.chassis.machineName, e.getMessage());
            return;
        }
        try {
            action.run();
        } finally {
            slot.section.leave();
        }
    }

    void tell(Slot slot, Step step) {
        inside(slot, () -> {
            long start = System.nanoTime();
            slot.current().tell(step);
            long nanos = System.nanoTime() - start;
            if (nanos > SLOW.toNanos()) {
                LOG.warn("{}/{} took {} ms to {}", chassis.machineName, slot.path(), nanos / 1_000_000, step);
            }
        });
    }

    /** Waits outside the sections. Tasks, queues and threads run meanwhile, even in a machine that is paused. */
    void awaitFinished(List<? extends Slot> slots, Step step) {
        awaitFinished(slots, step.toString());
    }

    /** Returns false if one did not finish in time. */
    boolean awaitFinished(List<? extends Slot> slots, String step) {
        if (slots.stream().allMatch(slot -> slot.current().unfinished().isEmpty())) {
            return true;
        }
        slots.forEach(slot -> slot.device().startThreads());
        boolean held = chassis.threadHold.isHeld();
        chassis.threadHold.set(false);
        long start = System.nanoTime();
        boolean allFinished = true;
        try {
            for (Slot slot : slots) {
                if (!await(slot, start, SLOW)) {
                    LOG.warn("{}/{} is slow to {}; waiting for it", chassis.machineName, slot.path(), step);
                    if (!await(slot, start, LIMIT)) {
                        LOG.warn("{}/{} did not {}; going on without it", chassis.machineName, slot.path(), step);
                        slot.current().abandonUnfinished();
                        allFinished = false;
                    }
                }
            }
        } finally {
            chassis.threadHold.set(held);
        }
        return allFinished;
    }

    /** Gives a driver that is to leave some time to pass on what it holds, while the guest can still make room for it. */
    void letDrain(DriverSlot driver) {
        long start = System.nanoTime();
        while (!drain(driver)
                && chassis.status() == Machine.Status.RUNNING
                && System.nanoTime() - start < DRAINING.toNanos()) {
            if (chassis.dispatcher.hasThread()) {
                LockSupport.parkNanos(POLL.toNanos());
            } else if (!chassis.dispatcher.runOne()) {
                return;
            }
        }
    }

    private static boolean drain(DriverSlot driver) {
        driver.section.enterWithin(Chassis.PATIENCE);
        try {
            return driver.current().drain();
        } finally {
            driver.section.leave();
        }
    }

    /**
     * Brings some members of a device to rest, and runs {@code change} inside the section before anything can disturb
     * them again. Their threads have finished their steps and ended by then; afterwards those of all members run.
     *
     * @throws MachineException if a call is stuck inside the section; nothing has changed then
     */
    void atRest(DeviceSlot device, List<? extends Slot> members, List<Step> steps, Runnable change) {
        atRest(device, members, steps, () -> {}, change);
    }

    /**
     * The same, with a check between the suspension and the power-off. If that throws, the members go on.
     *
     * <p>The other drivers of the members' chains are suspended meanwhile, since the clock may stand still and none of
     * them must keep a member waiting.
     */
    void atRest(DeviceSlot device, List<? extends Slot> members, List<Step> steps, Runnable check, Runnable change) {
        List<GatedThread> threads = threadsOf(members);
        List<Slot> toResume = new ArrayList<>();
        try {
            stop(device, threads);
            device.section.enterWithin(Chassis.PATIENCE);
            if (steps.contains(Step.SUSPEND)) {
                device.audience(Step.SUSPEND).stream()
                        .filter(slot -> members.contains(slot) || isChainedTo(members, slot))
                        .forEach(toResume::add);
                toResume.forEach(slot -> tell(slot, Step.SUSPEND));
                toResume.forEach(slot -> letFinish(slot, Step.SUSPEND, threads));
            }
            check.run();
            toResume.removeAll(members);
            if (steps.contains(Step.POWER_OFF)) {
                for (Slot member : device.audience(Step.POWER_OFF)) {
                    if (members.contains(member)) {
                        tell(member, Step.POWER_OFF);
                        letFinish(member, Step.POWER_OFF, threads);
                    }
                }
            }
            change.run();
        } finally {
            toResume.forEach(slot -> tell(slot, Step.RESUME));
            if (device.section.isHeldByCurrentThread()) {
                device.section.leave();
            }
            device.startThreads();
        }
    }

    private static boolean isChainedTo(List<? extends Slot> members, Slot slot) {
        return slot instanceof DriverSlot driver
                && (members.contains(driver.device())
                        || driver.chain().drivers().stream().anyMatch(members::contains));
    }

    static List<GatedThread> threadsOf(List<? extends Slot> slots) {
        return slots.stream()
                .flatMap(slot -> slot.current().resources(GatedThread.class).stream())
                .toList();
    }

    static void stop(DeviceSlot device, List<GatedThread> threads) {
        if (!threads.isEmpty()) {
            device.section.runWithin(Chassis.PATIENCE, () -> threads.forEach(GatedThread::askToStop));
            threads.forEach(thread -> thread.awaitStop(Chassis.PATIENCE));
        }
    }

    /** Leaves the section for as long as a member needs, with the guest kept out so that it brings no new work. */
    private void letFinish(Slot member, Step step, List<GatedThread> threads) {
        if (member.current().unfinished().isEmpty()) {
            return;
        }
        DeviceSlot device = member.device();
        Gate gate = device.current().gate();
        gate.limit();
        device.section.leave();
        try {
            awaitFinished(List.of(member), step);
            stop(device, threads);
            device.section.enterWithin(Chassis.PATIENCE);
        } finally {
            gate.open();
        }
    }

    private boolean await(Slot slot, long start, Duration limit) {
        while (true) {
            Optional<CountDownLatch> unfinished = slot.current().unfinished();
            if (unfinished.isEmpty() || System.nanoTime() - start > limit.toNanos()) {
                return unfinished.isEmpty();
            }
            if (chassis.dispatcher.hasThread() || !chassis.dispatcher.runOne()) {
                Waiting.forLatch(unfinished.get(), POLL);
            }
        }
    }
}
