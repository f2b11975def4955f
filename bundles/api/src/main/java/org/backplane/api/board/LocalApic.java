package org.backplane.api.board;

import org.osgi.annotation.versioning.ConsumerType;

/** The role of the local APICs of all CPUs. The core calls it for the CPUs, and for messages from the PCI bus. */
@ConsumerType
public interface LocalApic {
    int IA32_APIC_BASE = 0x1b;
    int IA32_TSC_DEADLINE = 0x6e0;

    /** A CPU takes its pending interrupt: returns the vector, or -1 if it has gone meanwhile. */
    int acknowledge(int cpu);

    /** A message in the format of MSI, from a PCI function or the I/O APIC. */
    void deliver(long address, int data);

    /** The level of the 8259's output, which is wired to LINT0. */
    void setExternalInterrupt(boolean raised);

    /** The whole task priority register, of which CR8 is the upper four bits. */
    int taskPriority(int cpu);

    void setTaskPriority(int cpu, int priority);

    /** Reads one of the two MSRs above. The deadline is on the virtual clock here: engines convert from the TSC. */
    long readMsr(int cpu, int msr);

    /** Writes one of the two MSRs above, and returns false if the value is one for which the CPU must fault. */
    boolean writeMsr(int cpu, int msr, long value);
}
