package org.backplane.devices.nvme;

import java.time.Duration;
import java.util.stream.IntStream;
import org.backplane.api.device.DeviceContext;

/** The log pages (NVMe 1.4, section 5.14.1). */
record Logs(ControllerState state, DeviceContext context) {
    static final int ERROR_INFORMATION = 0x01;
    static final int HEALTH_INFORMATION = 0x02;
    static final int FIRMWARE_SLOT_INFORMATION = 0x03;
    static final int CHANGED_NAMESPACES = 0x04;

    private static final long DATA_UNIT = 1000 * 512;

    Page page(int log, int namespace) throws Refusal {
        return switch (log) {
            case ERROR_INFORMATION -> lastFailure();
            case HEALTH_INFORMATION -> health(namespace);
            case FIRMWARE_SLOT_INFORMATION -> new Page(512).number(0, 1, 1).text(8, 8, Identify.FIRMWARE_REVISION);
            case CHANGED_NAMESPACES ->
                Page.listOf(IntStream.rangeClosed(1, Namespaces.MAX)
                        .filter(id -> (state.events.changedNamespaces & 1L << (id - 1)) != 0));
            default -> throw new Refusal(Status.INVALID_LOG_PAGE);
        };
    }

    private Page lastFailure() {
        Page page = new Page(64);
        Health.Failure failure = state.health.lastFailure;
        return failure == null
                ? page
                : page.number(0, 8, state.health.failures)
                        .number(8, 2, failure.queue())
                        .number(10, 2, failure.commandId())
                        .number(12, 2, (long) failure.status() << 1)
                        .number(14, 2, 0xffff) // No parameter is named.
                        .number(24, 4, failure.namespace());
    }

    private Page health(int namespace) throws Refusal {
        Status.INVALID_FIELD.unless(namespace == 0 || namespace == Command.BROADCAST);
        Health health = state.health;
        return new Page(512)
                .number(0, 1, state.features.isBeyondTemperatureThreshold() ? Features.TEMPERATURE_WARNING : 0)
                .number(1, 2, Health.KELVIN)
                .number(3, 1, 100) // Available spare, in percent
                .number(32, 8, Math.ceilDiv(health.bytesRead, DATA_UNIT))
                .number(48, 8, Math.ceilDiv(health.bytesWritten, DATA_UNIT))
                .number(64, 8, health.readCommands)
                .number(80, 8, health.writeCommands)
                .number(128, 8, Duration.ofNanos(context.now()).toHours())
                .number(160, 8, health.mediaErrors)
                .number(176, 8, health.failures);
    }
}
