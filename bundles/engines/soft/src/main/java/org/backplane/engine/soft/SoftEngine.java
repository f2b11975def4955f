package org.backplane.engine.soft;

import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.Engine;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.pdm.TypeInfo;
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

    private final Handlers handlers = new Handlers();

    @Override
    public TypeInfo info() {
        return TypeInfo.of("soft", "the software CPU").withKeys(TRANSLATE);
    }

    @Override
    public List<Cpu> createCpus(int count, Config config, SystemBus bus) {
        if (count != 1) {
            throw new BadInputException("the software engine runs one CPU, so cpus must be 1, not " + count);
        }
        Tiers tiers = config.get(TRANSLATE)
                ? Tiers.translatingInBackground(handlers, HOT, bus.machineName())
                : Tiers.interpreting(handlers);
        return List.of(new SoftCpu(0, bus, tiers));
    }
}
