package org.backplane.devices.pc.tables;

import static org.backplane.devices.pc.aml.Aml.all;
import static org.backplane.devices.pc.aml.Aml.and;
import static org.backplane.devices.pc.aml.Aml.argument;
import static org.backplane.devices.pc.aml.Aml.device;
import static org.backplane.devices.pc.aml.Aml.hardwareId;
import static org.backplane.devices.pc.aml.Aml.ifElse;
import static org.backplane.devices.pc.aml.Aml.integer;
import static org.backplane.devices.pc.aml.Aml.less;
import static org.backplane.devices.pc.aml.Aml.local;
import static org.backplane.devices.pc.aml.Aml.method;
import static org.backplane.devices.pc.aml.Aml.name;
import static org.backplane.devices.pc.aml.Aml.notifyOf;
import static org.backplane.devices.pc.aml.Aml.packageOf;
import static org.backplane.devices.pc.aml.Aml.path;
import static org.backplane.devices.pc.aml.Aml.portRegion;
import static org.backplane.devices.pc.aml.Aml.returning;
import static org.backplane.devices.pc.aml.Aml.scope;
import static org.backplane.devices.pc.aml.Aml.shiftRight;
import static org.backplane.devices.pc.aml.Aml.store;
import static org.backplane.devices.pc.aml.Aml.whileTrue;

import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.board.IsaDevice;
import org.backplane.devices.pc.Wiring;
import org.backplane.devices.pc.aml.Bytes;
import org.backplane.devices.pc.aml.ResourceTemplate;
import org.backplane.devices.pc.pm.PmBlock;

/**
 * The ACPI namespace. A guest pays for every object at each boot, so there are few: no interrupt link devices, no
 * {@code _STA}, and routing tables inside a method, where they are not parsed until a driver wants an interrupt.
 */
final class Dsdt {
    private static final String ROOT_BRIDGE = "\\_SB.PCI0";
    private static final int STATUS_CHANGE = 0x80;

    private final Inventory inventory;

    Dsdt(Inventory inventory) {
        this.inventory = inventory;
    }

    Bytes definitions() {
        return all(List.of(
                name("_S5", packageOf(integer(PmBlock.SOFT_OFF), integer(PmBlock.SOFT_OFF))),
                name("APIC", integer(0)),
                method("_PIC", 1, store(argument(0), path("APIC"))),
                portRegion("HPLG", inventory.pmBase() + PmBlock.HOT_PLUG_EVENT, "EVNT", "EJCT"),
                scope("\\_SB", processors(), rootBridge()),
                scope("\\_GPE", hotPlugHandler()),
                generationId()));
    }

    /** Linux looks for either id, and Windows for the second. */
    private Bytes generationId() {
        if (inventory.isaDevices().stream().noneMatch(Dsdt::isGenerationId)) {
            return new Bytes();
        }
        String path = "\\_SB.VGEN";
        return all(List.of(
                device(
                        path,
                        name("_HID", hardwareId(Wiring.GENERATION_ID)),
                        name("_CID", hardwareId("VM_Gen_Counter")),
                        name("ADDR", packageOf(integer(Wiring.GENERATION_ID_ADDRESS), integer(0)))),
                method(
                        "\\_GPE._E%02X".formatted(PmBlock.GENERATION_ID_GPE),
                        0,
                        notifyOf(path, integer(STATUS_CHANGE)))));
    }

    private static boolean isGenerationId(IsaDevice device) {
        return device.plugAndPlayId().equals(Wiring.GENERATION_ID);
    }

    private Bytes processors() {
        return all(IntStream.range(0, inventory.cpus())
                .mapToObj(cpu -> device(
                        "C%03X".formatted(cpu), name("_HID", hardwareId("ACPI0007")), name("_UID", integer(cpu))))
                .toList());
    }

    private Bytes rootBridge() {
        ResourceTemplate windows = new ResourceTemplate()
                .busWindow(0, 0xff)
                .ports(0xcf8, 8)
                .portWindow(0, 0xcf7)
                .portWindow(0xd00, 0xffff)
                .memoryWindow(0xa_0000, 0xb_ffff);
        Stream.of(inventory.window(), inventory.highWindow())
                .forEach(window -> windows.memoryWindow(window.address(), window.end() - 1));
        return device(
                "PCI0",
                name("_HID", hardwareId("PNP0A03")),
                name("_UID", integer(0)),
                name("_CRS", windows.toBuffer()),
                method(
                        "_PRT",
                        0,
                        ifElse(
                                path("APIC"),
                                returning(routes(slot -> Wiring.FIRST_PCI_INPUT + Wiring.linkOf(slot))),
                                returning(routes(inventory::irqOf)))),
                isaDevices(),
                all(inventory.hotPlugSlots().stream().map(Dsdt::slot).toList()));
    }

    /** INTA# of each slot, which is the only pin that a function can have. */
    private static Bytes routes(IntUnaryOperator interruptOfSlot) {
        return packageOf(IntStream.range(1, Wiring.PCI_SLOTS)
                .mapToObj(slot -> packageOf(
                        integer(slot << 16 | 0xffff),
                        integer(0),
                        integer(0),
                        integer(interruptOfSlot.applyAsInt(slot))))
                .toArray(Bytes[]::new));
    }

    private Bytes isaDevices() {
        List<IsaDevice> devices = inventory.isaDevices().stream()
                .filter(device -> !isGenerationId(device))
                .flatMap(Dsdt::asGuestsExpect)
                .toList();
        return all(IntStream.range(0, devices.size())
                .mapToObj(index -> isaDevice(index, devices.get(index)))
                .toList());
    }

    /** A keyboard controller's second interrupt is listed as a mouse. */
    private static Stream<IsaDevice> asGuestsExpect(IsaDevice device) {
        List<Integer> irqs = device.interrupts();
        if (!device.plugAndPlayId().equals("PNP0303") || irqs.size() != 2) {
            return Stream.of(device);
        }
        return Stream.of(
                new IsaDevice(device.plugAndPlayId(), device.ports(), List.of(irqs.getFirst()), List.of()),
                new IsaDevice("PNP0F13", List.of(), List.of(irqs.getLast()), List.of()));
    }

    private static Bytes isaDevice(int index, IsaDevice device) {
        ResourceTemplate resources = new ResourceTemplate();
        device.ports().forEach(ports -> resources.ports(ports.first(), ports.count()));
        device.interrupts().forEach(resources::irq);
        device.dmaChannels().forEach(resources::dma);
        return device(
                "I%03X".formatted(index),
                name("_HID", hardwareId(device.plugAndPlayId())),
                name("_UID", integer(index)),
                name("_CRS", resources.toBuffer()));
    }

    private static Bytes slot(int slot) {
        return device(
                slotName(slot),
                name("_ADR", integer((long) slot << 16)),
                name("_SUN", integer(slot)),
                method("_EJ0", 1, store(integer(slot), path("EJCT"))));
    }

    private Bytes hotPlugHandler() {
        Bytes event = local(0);
        Bytes slot = local(1);
        Bytes notification = local(2);
        return method(
                "_L%02X".formatted(PmBlock.HOT_PLUG_GPE),
                0,
                whileTrue(
                        store(path("EVNT"), event),
                        store(and(event, integer(0xff)), slot),
                        store(and(shiftRight(event, integer(8)), integer(0xff)), notification),
                        notifySlot(inventory.hotPlugSlots(), slot, notification)));
    }

    /** Notify takes a name and no index, so this is a binary search. */
    private static Bytes notifySlot(List<Integer> slots, Bytes slot, Bytes notification) {
        if (slots.size() <= 1) {
            return all(slots.stream()
                    .map(only -> notifyOf(ROOT_BRIDGE + "." + slotName(only), notification))
                    .toList());
        }
        int middle = slots.size() / 2;
        return ifElse(
                less(slot, integer(slots.get(middle))),
                notifySlot(slots.subList(0, middle), slot, notification),
                notifySlot(slots.subList(middle, slots.size()), slot, notification));
    }

    private static String slotName(int slot) {
        return "SL%02X".formatted(slot);
    }
}
