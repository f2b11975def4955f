package org.backplane.core.pdm;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceType;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Instance;
import org.backplane.api.pdm.Trait;
import org.backplane.core.gate.Section;
import org.backplane.core.pci.BusFunction;
import org.backplane.core.pci.PciAddress;
import org.backplane.core.time.Job;
import org.backplane.core.tools.GatedThread;
import org.backplane.core.types.Offer;
import org.jspecify.annotations.Nullable;

/** A device's place, with its chains and its address on the PCI bus. */
final class DeviceSlot extends Slot {
    private final Map<Integer, Chain> chains = new ConcurrentSkipListMap<>();
    private final Job rewiring = new Job(() -> section.run(this::rewire));
    private final CountDownLatch letGo = new CountDownLatch(1);
    private final boolean trusted;
    private final boolean onInterruptPath;
    private volatile @Nullable PciAddress pciAddress;

    DeviceSlot(Chassis chassis, String name, Offer offer, Map<String, String> settings) {
        super(chassis, name, settings, sectionFor(chassis, name, offer));
        this.trusted = offer.has(Trait.TRUSTED);
        this.onInterruptPath = offer.has(Trait.INTERRUPT_PATH);
    }

    private static Section sectionFor(Chassis chassis, String name, Offer offer) {
        if (offer.has(Trait.INTERRUPT_PATH)) {
            return chassis.interruptPath;
        }
        Section section = new Section(name, chassis.locks);
        chassis.locks.declare(section, chassis.interruptPath);
        return section;
    }

    @Override
    DeviceSlot device() {
        return this;
    }

    @Override
    Instance instantiate(Incarnation incarnation) {
        Device device = incarnation.offer().as(DeviceType.class).construct(new DeviceServices(this, incarnation));
        if (pciAddress != null && incarnation.resources(BusFunction.class).isEmpty() && !isConstructed()) {
            throw new BadInputException("it is no PCI device, so the key 'pci' does not apply");
        }
        return device;
    }

    /** @throws BadInputException if the guest or a chain could not do with the code that each member is to get */
    void checkFits(Function<Slot, Incarnation> future) {
        Incarnation successor = future.apply(this);
        if (successor.offer().has(Trait.TRUSTED) != trusted
                || successor.offer().has(Trait.INTERRUPT_PATH) != onInterruptPath) {
            throw new BadInputException(path() + ": the traits TRUSTED and INTERRUPT_PATH cannot change under a guest");
        }
        if (successor.resources(BusFunction.class).size()
                != current().resources(BusFunction.class).size()) {
            throw new BadInputException(path() + ": the number of its PCI functions cannot change under a guest");
        }
        chains().forEach(chain -> chain.checkFits(future));
    }

    @Override
    List<Key<?>> coreKeys() {
        return List.of(PciAddress.KEY);
    }

    boolean isTrusted() {
        return trusted;
    }

    /** Whether it is a function beside one of the board's, as IDE is in the south bridge. No guest hears of changes there. */
    boolean sharesSlotWithBoard() {
        return pciAddress()
                .filter(at -> (chassis.pci.hotPlugSlots() & 1 << at.slot()) == 0)
                .isPresent();
    }

    /** Whether the guest can be asked to let go of it, or nobody asked for it in the first place. */
    boolean isDispensable() {
        return !trusted
                && !sharesSlotWithBoard()
                && (pciAddress != null || current().offer().has(Trait.AUTO_ATTACH));
    }

    /** Takes the configured PCI address, before a device that is constructed earlier can be placed there. */
    void claimConfiguredAddress(Offer offer) {
        pciAddress = configFor(offer).find(PciAddress.KEY).orElse(null);
        if (pciAddress != null) {
            try {
                claimFunction(0);
            } catch (BadInputException e) {
                throw new BadInputException(path() + ": " + e.getMessage(), e);
            }
        }
    }

    /** The place of this device's function with that index. */
    PciAddress claimFunction(int index) {
        PciAddress first = pciAddress != null ? pciAddress : chassis.pci.freeSlot();
        PciAddress address = new PciAddress(first.slot(), first.function() + index);
        chassis.pci.claim(path(), address, !trusted);
        pciAddress = first;
        return address;
    }

    Optional<PciAddress> pciAddress() {
        return Optional.ofNullable(pciAddress);
    }

    Collection<Chain> chains() {
        return chains.values();
    }

    /** Makes a chain for each LUN of the current code that has none, and drops the empty ones of LUNs that are gone. */
    void matchChainsToLuns() {
        chains.keySet().retainAll(current().luns().keySet());
        current().luns().keySet().forEach(lun -> chains.computeIfAbsent(lun, _ -> new Chain(this, lun)));
    }

    /** @throws BadInputException listing the LUNs */
    Chain chain(String lun) {
        return chains().stream()
                .filter(chain -> Integer.toString(chain.lun()).equals(lun))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown(
                        "LUN of " + path(),
                        lun,
                        chains.keySet().stream().map(String::valueOf).toList()));
    }

    /** The drivers, each chain from the top down. */
    List<Slot> drivers() {
        return chains().stream()
                .<Slot>flatMap(chain -> chain.drivers().stream())
                .toList();
    }

    /** The device and then its drivers. */
    List<Slot> members() {
        return Stream.concat(Stream.of(this), drivers().stream()).toList();
    }

    /** Who hears of a step, in which order. */
    List<Slot> audience(Step step) {
        if (step == Step.RESET || step == Step.SOFT_RESET) {
            return List.of(this);
        }
        if (step == Step.POWER_CUT) {
            return drivers();
        }
        boolean stopping = step == Step.SUSPEND || step == Step.POWER_OFF;
        return stopping && current().offer().has(Trait.NOTIFIED_FIRST)
                ? members()
                : Stream.concat(drivers().stream(), Stream.of(this)).toList();
    }

    /** Joins the chains as they are now. Call inside the section. */
    void connect() {
        chains().forEach(Chain::connect);
    }

    /** Also tells those whose neighbour has changed, unless the first reset is yet to come. */
    void rewire() {
        connect();
        if (chassis.status() != Machine.Status.CREATED) {
            members().forEach(member -> member.current().announceLinks());
        }
    }

    /** After a failure, which may have happened in the middle of a neighbour's call. */
    void rewireSoon() {
        chassis.dispatcher.submit(rewiring);
    }

    /** Starts those threads of the members that do not run. */
    void startThreads() {
        Notifier.threadsOf(members()).forEach(GatedThread::start);
    }

    /** Ends the members' threads, or reports what keeps it from that. */
    void stopThreads() {
        if (isConstructed()) {
            List<GatedThread> threads = Notifier.threadsOf(members());
            Notifier.inside(this, () -> threads.forEach(GatedThread::askToStop));
            threads.forEach(thread -> thread.awaitStop(Chassis.PATIENCE));
        }
    }

    /** Opens when the guest has ejected the card, or the device has gone. */
    CountDownLatch letGo() {
        return letGo;
    }

    /** Gives back everything. Chains are taken apart from the bottom up. */
    void dispose() {
        chassis.dispatcher.cancel(rewiring);
        if (isConstructed()) {
            members().reversed().forEach(member -> member.current().dispose());
        }
        chassis.pci.releaseClaims(path());
        if (!onInterruptPath) {
            section.close();
        }
        letGo.countDown();
    }
}
