package org.backplane.devices.vmmdev;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.state.State;

/** What the guest says about its driver. */
final class GuestReports {
    private static final int REPORT_GUEST_INFO = 50;
    private static final int REPORT_GUEST_CAPABILITIES = 55;
    private static final int SET_GUEST_CAPABILITIES = 56;
    private static final int REPORT_GUEST_INFO2 = 58;
    private static final int REPORT_GUEST_STATUS = 59;

    private static final int INTERFACE_MAJOR_VERSION = 1;
    private static final int NAME_SIZE = 128;
    private static final int FACILITY_DRIVER = 20;
    private static final int STATUS_ACTIVE = 50;
    private static final int SUPPORTS_SEAMLESS = 1;
    private static final List<String> CAPABILITIES = List.of("seamless", "window-mapping", "graphics");

    static final class Latest implements State {
        int osType;
        String version = "";
        boolean active;
        int capabilities;
    }

    private final Latest latest;
    private final List<Runnable> onStart = new ArrayList<>();
    private final List<Consumer<Boolean>> onActivity = new ArrayList<>();
    private final List<Runnable> onCapabilities = new ArrayList<>();

    GuestReports(DeviceContext context, Latest latest, Requests requests) {
        this.latest = latest;
        requests.handle(REPORT_GUEST_INFO, 8, this::start);
        requests.answer(
                REPORT_GUEST_INFO2,
                16 + NAME_SIZE,
                request -> latest.version = GuestLog.printable(request.string(16, NAME_SIZE)));
        requests.answer(REPORT_GUEST_STATUS, 12, request -> {
            if (request.getInt(0) == FACILITY_DRIVER) {
                setActive(request.getInt(4) == STATUS_ACTIVE);
            }
        });
        requests.answer(REPORT_GUEST_CAPABILITIES, 4, request -> setCapabilities(request.getInt(0)));
        requests.answer(
                SET_GUEST_CAPABILITIES,
                8,
                request -> setCapabilities((latest.capabilities | request.getInt(0)) & ~request.getInt(4)));
        context.info("driver", () -> latest.active ? ("active " + latest.version).strip() : "none");
        context.info("capabilities", this::capabilities);
    }

    /** A driver has introduced itself, and knows nothing of what an earlier one had. */
    void onDriverStart(Runnable listener) {
        onStart.add(listener);
    }

    /** The driver has become ready for work, or has ceased to be. */
    void onDriverActivity(Consumer<Boolean> listener) {
        onActivity.add(listener);
    }

    /** The guest has said what its programs can do, which may be the same as before. */
    void onCapabilities(Runnable listener) {
        onCapabilities.add(listener);
    }

    boolean supportsSeamless() {
        return (latest.capabilities & SUPPORTS_SEAMLESS) != 0;
    }

    private void setCapabilities(int capabilities) {
        latest.capabilities = capabilities;
        onCapabilities.forEach(Runnable::run);
    }

    private int start(Request request) {
        if (request.getInt(0) >>> Short.SIZE != INTERFACE_MAJOR_VERSION) {
            return HgcmStatus.NOT_SUPPORTED;
        }
        latest.osType = request.getInt(4);
        setActive(false);
        onStart.forEach(Runnable::run);
        return HgcmStatus.SUCCESS;
    }

    private void setActive(boolean active) {
        if (active != latest.active) {
            latest.active = active;
            onActivity.forEach(listener -> listener.accept(active));
        }
    }

    private String capabilities() {
        List<String> names = IntStream.range(0, CAPABILITIES.size())
                .filter(bit -> (latest.capabilities >> bit & 1) != 0)
                .mapToObj(CAPABILITIES::get)
                .toList();
        return names.isEmpty() ? "none" : String.join(", ", names);
    }
}
