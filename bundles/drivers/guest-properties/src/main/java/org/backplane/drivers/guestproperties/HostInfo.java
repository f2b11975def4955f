package org.backplane.drivers.guestproperties;

import java.util.Arrays;

/** The properties that the host publishes, and that nobody else can change. */
enum HostInfo {
    VERSION("/VirtualBox/HostInfo/VBoxVer"),
    FULL_VERSION("/VirtualBox/HostInfo/VBoxVerExt"),
    REVISION("/VirtualBox/HostInfo/VBoxRev"),
    MACHINE_NAME("/VirtualBox/VMInfo/Name"),
    RESET_COUNTER("/VirtualBox/VMInfo/ResetCounter"),
    RESUME_COUNTER("/VirtualBox/VMInfo/ResumeCounter"),
    /** VirtualBox's manual gives this name, and its program the one above. */
    DOCUMENTED_RESUME_COUNTER("/VirtualBox/HostInfo/ResumeCounter");

    final String path;

    HostInfo(String path) {
        this.path = path;
    }

    static boolean has(String name) {
        return Arrays.stream(values()).anyMatch(info -> info.path.equals(name));
    }
}
