package org.backplane.devices.nvme;

import org.backplane.api.state.State;

/** The mandatory features and the write cache (NVMe 1.4, section 5.21). None can be saved, and most are only kept. */
final class Features implements State {
    /** In the event configuration, and in OAES. */
    static final int NAMESPACE_ATTRIBUTE_NOTICES = 1 << 8;

    /** In the event configuration, and in the health log's critical warnings. */
    static final int TEMPERATURE_WARNING = 1 << 1;

    private static final int ARBITRATION = 0x01;
    private static final int POWER_MANAGEMENT = 0x02;
    private static final int TEMPERATURE_THRESHOLD = 0x04;
    private static final int ERROR_RECOVERY = 0x05;
    private static final int VOLATILE_WRITE_CACHE = 0x06;
    private static final int NUMBER_OF_QUEUES = 0x07;
    private static final int INTERRUPT_COALESCING = 0x08;
    private static final int INTERRUPT_VECTOR_CONFIGURATION = 0x09;
    private static final int WRITE_ATOMICITY_NORMAL = 0x0a;
    private static final int ASYNC_EVENT_CONFIGURATION = 0x0b;

    private static final int SAVE = 1 << 31;
    private static final int POWER_STATE = 0x1f;
    private static final int COALESCING_DISABLE = 1 << 16;
    private static final int QUEUES_ALLOCATED = (Queues.IO_QUEUES - 1) << 16 | (Queues.IO_QUEUES - 1);

    boolean writeCache = true;
    private int arbitration = 0x7; // Bursts have no limit.
    private int workloadHint;
    private int overTemperature = Health.WARNING_KELVIN;
    private int underTemperature;
    private int errorRecovery;
    private int coalescing;
    private int uncoalescedVectors;
    private int writeAtomicity;
    private int eventConfiguration;

    int get(Command command) throws Refusal {
        return switch (command.dword10() & 0xff) {
            case ARBITRATION -> arbitration;
            case POWER_MANAGEMENT -> workloadHint;
            case TEMPERATURE_THRESHOLD -> isUnderThreshold(command) ? underTemperature : overTemperature;
            case ERROR_RECOVERY -> errorRecovery;
            case VOLATILE_WRITE_CACHE -> writeCache ? 1 : 0;
            case NUMBER_OF_QUEUES -> QUEUES_ALLOCATED;
            case INTERRUPT_COALESCING -> coalescing;
            case INTERRUPT_VECTOR_CONFIGURATION ->
                vector(command) | (uncoalescedVectors >> vector(command) & 1) * COALESCING_DISABLE;
            case WRITE_ATOMICITY_NORMAL -> writeAtomicity;
            case ASYNC_EVENT_CONFIGURATION -> eventConfiguration;
            default -> throw new Refusal(Status.INVALID_FIELD);
        };
    }

    int set(Command command, boolean hasIoQueues) throws Refusal {
        Status.FEATURE_NOT_SAVEABLE.unless((command.dword10() & SAVE) == 0);
        int value = command.dword11();
        switch (command.dword10() & 0xff) {
            case ARBITRATION -> arbitration = value;
            case POWER_MANAGEMENT -> {
                Status.INVALID_FIELD.unless((value & POWER_STATE) == 0);
                workloadHint = value & 0xff;
            }
            case TEMPERATURE_THRESHOLD -> {
                if (isUnderThreshold(command)) {
                    underTemperature = value & 0xffff;
                } else {
                    overTemperature = value & 0xffff;
                }
            }
            case ERROR_RECOVERY -> errorRecovery = value & 0xffff;
            case VOLATILE_WRITE_CACHE -> writeCache = (value & 1) != 0;
            case NUMBER_OF_QUEUES -> {
                Status.COMMAND_SEQUENCE_ERROR.unless(!hasIoQueues);
                Status.INVALID_FIELD.unless((value & 0xffff) != 0xffff && value >>> 16 != 0xffff);
                return QUEUES_ALLOCATED;
            }
            case INTERRUPT_COALESCING -> coalescing = value & 0xffff;
            case INTERRUPT_VECTOR_CONFIGURATION -> {
                int bit = 1 << vector(command);
                uncoalescedVectors =
                        (value & COALESCING_DISABLE) != 0 ? uncoalescedVectors | bit : uncoalescedVectors & ~bit;
            }
            case WRITE_ATOMICITY_NORMAL -> writeAtomicity = value & 1;
            case ASYNC_EVENT_CONFIGURATION -> eventConfiguration = value & (NAMESPACE_ATTRIBUTE_NOTICES | 0xff);
            default -> throw new Refusal(Status.INVALID_FIELD);
        }
        return 0;
    }

    boolean isBeyondTemperatureThreshold() {
        return overTemperature <= Health.KELVIN || underTemperature >= Health.KELVIN;
    }

    boolean wantsTemperatureEvent() {
        return isBeyondTemperatureThreshold() && (eventConfiguration & TEMPERATURE_WARNING) != 0;
    }

    boolean wantsNamespaceEvents() {
        return (eventConfiguration & NAMESPACE_ATTRIBUTE_NOTICES) != 0;
    }

    /** There is only the composite temperature, which is sensor 0 and also all sensors. */
    private static boolean isUnderThreshold(Command command) throws Refusal {
        int sensor = command.dword11() >> 16 & 0xf;
        int type = command.dword11() >> 20 & 0x3;
        Status.INVALID_FIELD.unless((sensor == 0 || sensor == 0xf) && type <= 1);
        return type == 1;
    }

    private static int vector(Command command) throws Refusal {
        int vector = command.dword11() & 0xffff;
        Status.INVALID_FIELD.unless(vector < Queues.VECTORS);
        return vector;
    }
}
