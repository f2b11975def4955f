package org.backplane.devices.pc.apic;

import java.util.Arrays;
import org.backplane.api.state.State;

/** The registers of one local APIC. */
final class ApicState implements State {
    final VectorSet requested = new VectorSet();
    final VectorSet inService = new VectorSet();
    final VectorSet levelTriggered = new VectorSet();
    final int[] lvt = new int[Lvt.values().length];
    long base;
    int id;
    int taskPriority;
    int logicalDestination;
    int destinationFormat;
    int spuriousVector;
    int errorStatus;
    int errorsSinceLatch;
    int command;
    int commandDestination;
    boolean lint0;

    int divideConfiguration;
    long initialCount;

    /** When the count was last at its initial value, on the virtual clock. */
    long countedFrom;

    boolean counting;
    long tscDeadline;

    ApicState() {
        init();
    }

    /** What INIT does. The base, the id and the level of the pin stay. */
    void init() {
        requested.clear();
        inService.clear();
        levelTriggered.clear();
        Arrays.fill(lvt, Lvt.MASKED);
        taskPriority = 0;
        logicalDestination = 0;
        destinationFormat = -1;
        spuriousVector = 0xff;
        errorStatus = 0;
        errorsSinceLatch = 0;
        command = 0;
        commandDestination = 0;
        divideConfiguration = 0;
        initialCount = 0;
        countedFrom = 0;
        counting = false;
        tscDeadline = 0;
    }

    int entry(Lvt entry) {
        return lvt[entry.ordinal()];
    }
}
