package org.backplane.frontends.common;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;

/** Turns the values of {@code --disk} and {@code --cdrom} into controllers with their chains. */
final class Drives {
    /** The function of the south bridge that an IDE controller is on a real board. */
    private static final String IDE_PLACE = "1.1";

    /** So many that disks can be plugged in later. */
    private static final int AHCI_PORTS = 6;

    private final UnaryOperator<ConfigNode> resolver;
    private final List<ConfigNode> controllers = new ArrayList<>();

    private Drives(UnaryOperator<ConfigNode> resolver) {
        this.resolver = resolver;
    }

    /** The devices, in the order of their first drives. Each back end passes through {@code resolver}. */
    static List<ConfigNode> devices(List<String> disks, List<String> cdroms, UnaryOperator<ConfigNode> resolver) {
        Drives drives = new Drives(resolver);
        for (int index = 0; index < disks.size(); index++) {
            drives.add(Drive.parse(disks.get(index), false), index);
        }
        for (int index = 0; index < cdroms.size(); index++) {
            drives.add(Drive.parse(cdroms.get(index), true), index);
        }
        return drives.controllers;
    }

    /** A machine, or a part of one, all of whose images get the key {@code temporary}. */
    static ConfigNode madeTemporary(ConfigNode node) {
        return node.name().equals(Drive.IMAGE_DRIVER)
                ? node.with("temporary", "on")
                : new ConfigNode(
                        node.name(),
                        node.values(),
                        node.children().stream().map(Drives::madeTemporary).toList());
    }

    private void add(Drive drive, int number) {
        int place = placeOfController(drive);
        ConfigNode controller = controllers.get(place);
        int lun = controller.children().size();
        if (lun == drive.bus().luns()) {
            throw new BadInputException(controller.name() + " has room for " + lun + " drives; use another bus");
        }
        if (drive.isCdrom()) {
            String others = controller.values().get("cdroms");
            controller = controller.with("cdroms", others == null ? Integer.toString(lun) : others + "+" + lun);
        }
        if (drive.bus() == Drive.Bus.AHCI) {
            controller = controller.with("ports", Integer.toString(Math.max(AHCI_PORTS, lun + 1)));
        }
        controllers.set(place, controller.with(drive.lun(lun, drive.stem() + number, resolver)));
    }

    private int placeOfController(Drive drive) {
        int place = controllers.stream()
                .map(ConfigNode::name)
                .toList()
                .indexOf(drive.bus().controller());
        if (place >= 0 && drive.bus().luns() > 1) {
            return place;
        }
        controllers.add(drive.bus() == Drive.Bus.IDE ? drive.controller().with("pci", IDE_PLACE) : drive.controller());
        return controllers.size() - 1;
    }
}
