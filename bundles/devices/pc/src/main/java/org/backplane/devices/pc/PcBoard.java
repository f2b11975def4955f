package org.backplane.devices.pc;

import java.util.List;
import java.util.stream.Stream;
import org.backplane.api.board.Board;
import org.backplane.api.config.ConfigNode;
import org.osgi.service.component.annotations.Component;

/** An i440FX and PIIX PC, with its PCI functions in the slots where VirtualBox has them. */
@Component
public final class PcBoard implements Board {
    @Override
    public String name() {
        return "pc";
    }

    @Override
    public List<ConfigNode> devices() {
        return Stream.of(
                        "i440fx,pci=0",
                        "piix3,pci=1",
                        "apic",
                        "ioapic",
                        "pic",
                        "pit",
                        "dma",
                        "rtc",
                        "i8042",
                        "acpi,pci=7",
                        "post")
                .map(ConfigNode::parse)
                .toList();
    }
}
