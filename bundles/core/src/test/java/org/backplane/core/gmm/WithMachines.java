package org.backplane.core.gmm;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.memory.PageCounts;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A GMM that must be empty again after each test. Nothing is fused unless a test, or a lack of memory, asks for it. */
abstract class WithMachines {
    static final long MIB = 1 << 20;
    static final long GIB = 1L << 30;

    private final List<FakeMachine> machines = new ArrayList<>();
    Gmm gmm;

    Gmm newGmm() {
        return new Gmm();
    }

    @BeforeEach
    void createGmm() {
        gmm = newGmm();
        gmm.setFusionBudget(0);
    }

    @AfterEach
    void givesEverythingBack() {
        machines.forEach(machine -> machine.ram.close());
        assertThat(gmm.committedBytes()).isZero();
        gmm.close();
    }

    FakeMachine machine(String... settings) {
        FakeMachine machine = new FakeMachine(gmm, "vm" + machines.size(), settings);
        machines.add(machine);
        return machine;
    }

    PageCounts pagesOf(FakeMachine machine) {
        return gmm.report().machines().stream()
                .filter(report -> report.machine().equals(machine.name()))
                .findFirst()
                .orElseThrow()
                .pages();
    }
}
