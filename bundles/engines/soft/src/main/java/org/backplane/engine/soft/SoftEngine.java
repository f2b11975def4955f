package org.backplane.engine.soft;

import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.Engine;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.engine.soft.code.CodeBudget;
import org.backplane.engine.soft.code.Handlers;
import org.backplane.engine.soft.code.Tiers;
import org.osgi.service.component.annotations.Component;

/** Runs x86-64 code on any host: it interprets, and translates what is hot to JVM bytecode. */
@Component
public final class SoftEngine implements Engine {
    private static final Key<Boolean> TRANSLATE = Key.flag(
                    "translate", "whether hot code is translated to JVM bytecode")
            .orElse("on");

    /** How often a block runs before it is worth the time that the JVM needs to compile it. */
    private static final int HOT = 3000;

    /** All machines together hold at most as much code as four may, and fill at most a third of the heap with it. */
    private static final long BUDGET =
            Math.min(4L * Tiers.CAPACITY, Runtime.getRuntime().maxMemory() / 3 / Tiers.UNIT);

    private static final int IDLE_SECONDS = 2;

    private final Handlers handlers = new Handlers();
    private final CodeBudget budget = new CodeBudget(BUDGET);
    private final Executor translators = translators();

    /** Threads for all machines, which end when they have no work. HotSpot needs the other half of the cores. */
    private static Executor translators() {
        int count = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                count,
                count,
                IDLE_SECONDS,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                Thread.ofPlatform()
                        .daemon()
                        .inheritInheritableThreadLocals(false)
                        .name("translator", 0)
                        .factory());
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    @Override
    public TypeInfo info() {
        return TypeInfo.of("soft", "the software CPU").withKeys(TRANSLATE);
    }

    @Override
    public List<Cpu> createCpus(int count, Config config, SystemBus bus) {
        if (count != 1) {
            throw new BadInputException("the software engine runs one CPU, so cpus must be 1, not " + count);
        }
        Tiers tiers = new Tiers(handlers, config.get(TRANSLATE) ? HOT : 0, translators, Tiers.CAPACITY, budget);
        return List.of(new SoftCpu(0, bus, tiers));
    }
}
