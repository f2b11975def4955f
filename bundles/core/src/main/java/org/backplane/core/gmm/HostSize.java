package org.backplane.core.gmm;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/** How much memory the host has, as Linux tells it. The JDK's management beans would slow every start down. */
final class HostSize {
    private HostSize() {}

    /** The host's memory, or its container's if that is less. Where neither is known, the GMM's capacity. */
    static long bytes() {
        return LongStream.of(
                        Gmm.CAPACITY,
                        read("/proc/meminfo", "MemTotal: *(\\d{1,15}) kB", 1024),
                        read("/sys/fs/cgroup/memory.max", "^(\\d{1,18})$", 1),
                        read("/sys/fs/cgroup/memory/memory.limit_in_bytes", "^(\\d{1,18})$", 1))
                .min()
                .orElseThrow();
    }

    private static long read(String file, String pattern, int unit) {
        try {
            Matcher number = Pattern.compile(pattern).matcher(Files.readString(Path.of(file)));
            return number.find() ? Long.parseLong(number.group(1)) * unit : Long.MAX_VALUE;
        } catch (IOException _) {
            return Long.MAX_VALUE;
        }
    }
}
