package org.backplane.core.pci;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.board.LocalApic;
import org.backplane.api.board.PciBus;
import org.backplane.api.board.PciInterruptRouter;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.GuestMemory;
import org.backplane.core.bus.AddressSpace;
import org.backplane.core.bus.InterruptInputs;
import org.backplane.core.bus.Region;
import org.backplane.core.bus.Roles;
import org.backplane.core.gate.Section;
import org.jspecify.annotations.Nullable;

/** Bus 0: who has which place, and which functions the guest finds there. */
public final class RootBus implements PciBus {
    private static final int LINKS = 4;
    private static final long APIC_WINDOW = 0xfee;
    private static final int APIC_WINDOW_SHIFT = 20;

    /** The slots that VirtualBox gives its own cards come last, so that machine files find them free. */
    private static final List<Integer> AUTOMATIC_SLOTS = Stream.of(
                    IntStream.rangeClosed(0x06, 0x0b),
                    IntStream.rangeClosed(0x0f, 0x1f),
                    IntStream.rangeClosed(0x02, 0x05),
                    IntStream.rangeClosed(0x0c, 0x0e))
            .flatMap(IntStream::boxed)
            .toList();

    private record Claim(String owner, boolean removable) {}

    final AddressSpace ports;
    final AddressSpace mmio;
    final GuestMemory memory;
    final InterruptInputs links;

    private final LocalApic localApic;
    private final IntConsumer onEject;
    private final Map<PciAddress, Claim> claims = new HashMap<>();
    private final AtomicReferenceArray<@Nullable BusFunction> functions =
            new AtomicReferenceArray<>(PciAddress.SLOTS * PciAddress.FUNCTIONS);

    /** @param onEject hears, inside a device's section, of each slot that the guest has emptied */
    public RootBus(
            AddressSpace ports,
            AddressSpace mmio,
            GuestMemory memory,
            Section interruptPath,
            Roles roles,
            IntConsumer onEject) {
        this.ports = ports;
        this.mmio = mmio;
        this.memory = memory;
        this.links = new InterruptInputs(LINKS, interruptPath, roles.connect(PciInterruptRouter.class)::setLink);
        this.localApic = roles.connect(LocalApic.class);
        this.onEject = onEject;
    }

    /**
     * Keeps a place for a device until its claims are released.
     *
     * @throws BadInputException if another device has the place
     */
    public synchronized void claim(String owner, PciAddress address, boolean removable) {
        if (address.function() >= PciAddress.FUNCTIONS) {
            throw new BadInputException("PCI slot %02x has no room for another function".formatted(address.slot()));
        }
        Claim earlier = claims.putIfAbsent(address, new Claim(owner, removable));
        if (earlier != null && !earlier.owner().equals(owner)) {
            throw new BadInputException("PCI address " + address + " is taken by " + earlier.owner());
        }
    }

    /** See {@link InterruptInputs#mute}. */
    public void muteLinks(boolean mute) {
        links.mute(mute);
    }

    public synchronized PciAddress freeSlot() {
        return AUTOMATIC_SLOTS.stream()
                .filter(slot -> claims.keySet().stream().noneMatch(address -> address.slot() == slot))
                .map(slot -> new PciAddress(slot, 0))
                .findFirst()
                .orElseThrow(() -> new BadInputException("every PCI slot is taken; detach a card first"));
    }

    public synchronized void releaseClaims(String owner) {
        claims.values().removeIf(claim -> claim.owner().equals(owner));
    }

    @Override
    public int readConfig(int address, int offset, int size) {
        while (true) {
            BusFunction function = functionFor(address, offset, size);
            if (function == null) {
                return (int) Region.allOnes(size);
            }
            long value = function.readConfig(offset, size);
            if (value != BusFunction.GONE) {
                return (int) value;
            }
        }
    }

    @Override
    public void writeConfig(int address, int offset, int size, int value) {
        BusFunction function;
        do {
            function = functionFor(address, offset, size);
        } while (function != null && !function.writeConfig(offset, size, value));
    }

    @Override
    public int occupiedSlots() {
        int slots = 0;
        for (int slot = 0; slot < PciAddress.SLOTS; slot++) {
            slots |= functionsIn(slot) > 0 ? 1 << slot : 0;
        }
        return slots;
    }

    @Override
    public synchronized int hotPlugSlots() {
        int slots = -1;
        for (Map.Entry<PciAddress, Claim> claim : claims.entrySet()) {
            slots &= claim.getValue().removable() ? -1 : ~(1 << claim.getKey().slot());
        }
        return slots;
    }

    @Override
    public void eject(int slot) {
        if (slot < 0 || slot >= PciAddress.SLOTS || (hotPlugSlots() & 1 << slot) == 0 || functionsIn(slot) == 0) {
            return;
        }
        for (int number = 0; number < PciAddress.FUNCTIONS; number++) {
            BusFunction function = functions.getAndSet(new PciAddress(slot, number).index(), null);
            if (function != null) {
                function.eject();
            }
        }
        onEject.accept(slot);
    }

    /** Returns false if the guest has ejected the predecessor meanwhile. */
    boolean plug(PciAddress address, @Nullable BusFunction predecessor, BusFunction function) {
        return functions.compareAndSet(address.index(), predecessor, function);
    }

    void unplug(PciAddress address, BusFunction function) {
        functions.compareAndSet(address.index(), function, null);
    }

    int functionsIn(int slot) {
        int count = 0;
        for (int number = 0; number < PciAddress.FUNCTIONS; number++) {
            count += functions.get(slot * PciAddress.FUNCTIONS + number) == null ? 0 : 1;
        }
        return count;
    }

    /** A message is a write, and an interrupt only if it goes to the local APICs. */
    void sendMessage(long address, int data) {
        if (address >>> APIC_WINDOW_SHIFT == APIC_WINDOW) {
            localApic.deliver(address, data);
        } else {
            memory.write(address, Integer.BYTES, data);
        }
    }

    private @Nullable BusFunction functionFor(int address, int offset, int size) {
        boolean valid =
                address >= 0 && address < functions.length() && offset >= 0 && offset <= ConfigSpace.SIZE - size;
        return valid ? functions.get(address) : null;
    }
}
