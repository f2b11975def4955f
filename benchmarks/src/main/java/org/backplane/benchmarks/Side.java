package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Something that runs workloads. */
interface Side {
    String name();

    /** Starts a shell script, where the Debian packages are installed, with a file as its standard input. */
    Run startScript(List<String> packages, String script, Path input) throws IOException, InterruptedException;

    /** A side that has a guest to boot. */
    interface Emulator extends Side {
        String SHARE = "/mnt/share";

        /** Boots the plain demo guest from its bzImage, with the console as its output. */
        Run boot(String moreKernelArguments) throws IOException, InterruptedException;

        /** Boots the plain demo guest towards its prompt. */
        LiveGuest launch(int mebibytes) throws IOException, InterruptedException;

        /** Boots a demo guest with these packages towards its prompt, with a raw image on virtio-blk. */
        Run bootWithDisk(List<String> packages, Path image) throws IOException, InterruptedException;

        /** The same with virtio-net behind NAT, where the host's loopback is 10.0.2.2. */
        Run bootWithNat(List<String> packages) throws IOException, InterruptedException;

        /** Boots the plain demo guest, and returns when it has a folder of the host at {@link #SHARE}. */
        LiveGuest launchWithShare(Path folder) throws IOException, InterruptedException;

        /** Starts the demo guest with a screen of 1024x768, and a VNC server on loopback. */
        LiveGuest launchWithVnc(int port, String password) throws IOException, InterruptedException;

        /** Continues in a new process what {@link LiveGuest#save} wrote of a guest of that size. */
        LiveGuest restore(Path file, int mebibytes) throws IOException, InterruptedException;
    }
}
