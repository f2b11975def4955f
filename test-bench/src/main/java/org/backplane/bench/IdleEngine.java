package org.backplane.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.Config;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.CpuState;
import org.backplane.api.engine.Engine;
import org.backplane.api.engine.SystemBus;
import org.backplane.api.pdm.TypeInfo;
import org.jspecify.annotations.Nullable;

/** Makes CPUs that only note what happens to them. It shows those of its first machine, not of that one's copies. */
final class IdleEngine implements Engine {
    private final List<IdleCpu> cpus = new ArrayList<>();
    private @Nullable SystemBus bus;

    @Override
    public TypeInfo info() {
        return TypeInfo.of("bench", "Runs nothing");
    }

    @Override
    public List<Cpu> createCpus(int count, Config config, SystemBus bus) {
        List<IdleCpu> made = Stream.generate(IdleCpu::new).limit(count).toList();
        if (this.bus == null) {
            this.bus = bus;
            cpus.addAll(made);
        }
        return List.copyOf(made);
    }

    SystemBus bus() {
        return Objects.requireNonNull(bus);
    }

    BenchCpu cpu(int index) {
        return cpus.get(index);
    }

    static class IdleCpu implements Cpu, BenchCpu {
        private final Recording<String> signals = new Recording<>();
        private final Recording<MemoryRange> watchedWrites = new Recording<>();
        private final Recording<MemoryRange> forgotten = new Recording<>();
        private final Recording<MemoryRange> mapChanges = new Recording<>();
        private volatile boolean interruptPending;
        private CpuState state = new CpuState();

        @Override
        public boolean isInterruptPending() {
            return interruptPending;
        }

        @Override
        public List<String> takeSignals() {
            return signals.take();
        }

        @Override
        public List<MemoryRange> takeWatchedWrites() {
            return watchedWrites.take();
        }

        @Override
        public List<MemoryRange> takeForgotten() {
            return forgotten.take();
        }

        @Override
        public List<MemoryRange> takeMapChanges() {
            return mapChanges.take();
        }

        @Override
        public void setInterruptPending(boolean pending) {
            interruptPending = pending;
        }

        @Override
        public void nonMaskableInterrupt() {
            signals.add("nmi");
        }

        @Override
        public void init() {
            signals.add("init");
        }

        @Override
        public void startUp(int page) {
            signals.add("start-up " + page);
        }

        @Override
        public Exit run() {
            return Exit.CANCELLED;
        }

        @Override
        public Exit step() {
            return Exit.STEPPED;
        }

        @Override
        public void cancel() {}

        @Override
        public CpuState state() {
            return state;
        }

        @Override
        public void setState(CpuState state) {
            this.state = state;
        }

        @Override
        public void forgetHostAddresses(long address, long size) {
            forgotten.add(new MemoryRange(address, size));
        }

        @Override
        public void memoryMapChanged(long address, long size) {
            mapChanges.add(new MemoryRange(address, size));
        }

        @Override
        public void watchedMemoryWritten(long address, long size) {
            watchedWrites.add(new MemoryRange(address, size));
        }

        @Override
        public void close() {}
    }
}
