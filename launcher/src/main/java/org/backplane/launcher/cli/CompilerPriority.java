package org.backplane.launcher.cli;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.LoggerFactory;

/**
 * Lets HotSpot's optimizing compiler yield to this process's other threads. A guest keeps it busy for seconds on end, and
 * on a host with few cores it would take turns with the guest's CPU and with the quick compiler, which both matter more.
 * The JVM has no option for that, so this asks Linux, and does nothing elsewhere.
 */
final class CompilerPriority {
    private static final Path THREADS = Path.of("/proc/self/task");
    private static final int PRIO_PROCESS = 0;
    private static final int NICENESS = 10;

    private CompilerPriority() {}

    static void lowerSoon() {
        if (Files.isDirectory(THREADS)) {
            Thread.ofPlatform().daemon().name("compiler-priority").start(CompilerPriority::lower);
        }
    }

    private static void lower() {
        try (DirectoryStream<Path> threads = Files.newDirectoryStream(THREADS)) {
            Linker linker = Linker.nativeLinker();
            MethodHandle setPriority = linker.downcallHandle(
                    linker.defaultLookup().findOrThrow("setpriority"),
                    FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT));
            for (Path thread : threads) {
                if (isOptimizingCompiler(thread)) {
                    int _ = (int) setPriority.invokeExact(
                            PRIO_PROCESS, Integer.parseInt(thread.getFileName().toString()), NICENESS);
                }
            }
        } catch (Throwable e) {
            LoggerFactory.getLogger(CompilerPriority.class).debug("the compiler keeps its priority", e);
        }
    }

    private static boolean isOptimizingCompiler(Path thread) {
        try {
            return Files.readString(thread.resolve("comm")).startsWith("C2 Compiler");
        } catch (IOException ended) {
            return false;
        }
    }
}
