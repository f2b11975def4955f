package org.backplane.api.guest;

import java.io.IOException;
import java.nio.file.Path;
import org.osgi.annotation.versioning.ProviderType;

/** Debian's kernel and an initramfs with a root shell on the first serial port. Leaving the shell powers off. */
@ProviderType
public interface DemoGuest {
    /** A bzImage. */
    Path kernel();

    Path initrd();

    /** The kernel's command line. Put the user's own words after it. */
    String commandLine();

    /** The least RAM in which this guest starts, in bytes. Its files live in RAM, so packages raise it. */
    long minimumMemory();

    /** The RAM to give it when the user names no size: 512 MiB, or more if its packages need that. */
    long defaultMemory();

    /** Makes a way to run commands, for one machine that is yet to be created. */
    CommandChannel openCommandChannel() throws IOException;
}
