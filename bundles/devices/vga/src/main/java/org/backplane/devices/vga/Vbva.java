package org.backplane.devices.vga;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.display.Area;
import org.backplane.api.display.PointerShape;
import org.backplane.api.state.State;
import org.backplane.hgsmi.Hgsmi;
import org.backplane.hgsmi.HgsmiBuffer;
import org.jspecify.annotations.Nullable;

/** VirtualBox Video Acceleration, on HGSMI's channel 2. The commands for video overlays and 3D are not modelled. */
final class Vbva {
    static final int VINF_SUCCESS = 0;
    private static final int VERR_INVALID_PARAMETER = -2;

    private static final int CHANNEL = 2;
    private static final int QUERY_CONF32 = 1;
    private static final int SET_CONF32 = 2;
    private static final int INFO_VIEW = 3;
    private static final int INFO_HEAP = 4;
    private static final int FLUSH = 5;
    private static final int INFO_SCREEN = 6;
    private static final int ENABLE = 7;
    private static final int MOUSE_POINTER_SHAPE = 8;
    private static final int INFO_CAPS = 12;
    private static final int QUERY_MODE_HINTS = 19;
    private static final int REPORT_INPUT_MAPPING = 20;
    private static final int CURSOR_POSITION = 21;

    private static final int CONF32_MONITOR_COUNT = 0;
    private static final int CONF32_HOST_HEAP_SIZE = 1;
    private static final int CONF32_MODE_HINT_REPORTING = 2;
    private static final int CONF32_GUEST_CURSOR_REPORTING = 3;
    private static final int CONF32_CURSOR_CAPABILITIES = 4;
    private static final int CONF32_SCREEN_FLAGS = 5;
    private static final int CONF32_MAX_RECORD_SIZE = 6;
    private static final int CURSOR_CAPABILITY_HARDWARE = 2;

    private static final int SCREEN_F_ACTIVE = 1;
    private static final int SCREEN_F_DISABLED = 2;
    private static final int SCREEN_F_BLANK = 4;
    private static final int SCREEN_F_BLANK2 = 8;

    private static final int F_ENABLE = 1;
    private static final int F_DISABLE = 2;
    private static final int F_EXTENDED = 4;
    private static final int F_ABSOFFSET = 8;

    private static final int CAPS_IRQ_AND_MODE_HINTS = 0x06;
    private static final int HOSTFLAGS_HOTPLUG = 0x20;
    private static final Area NO_MAPPING = new Area(0, 0, 0, 0);

    static final class Setup implements State {
        final Head[] heads;
        final Cursor cursor = new Cursor();
        Area inputMapping = NO_MAPPING;
        int guestCapabilities;

        Setup(int monitors) {
            heads = Stream.generate(Head::new).limit(monitors).toArray(Head[]::new);
        }
    }

    private final DeviceContext context;
    private final Card.CardState card;
    private final Setup setup;
    private final DeviceRam vram;
    private final Hgsmi hgsmi;
    private final Runnable modeChanged;
    private final List<Changes> changes;

    Vbva(
            DeviceContext context,
            Card.CardState card,
            DeviceRam vram,
            Hgsmi hgsmi,
            Display display,
            Runnable modeChanged) {
        this.context = context;
        this.card = card;
        this.setup = card.vbva;
        this.vram = vram;
        this.hgsmi = hgsmi;
        this.modeChanged = modeChanged;
        changes = IntStream.range(0, setup.heads.length)
                .mapToObj(index -> new Changes(index, card, vram, display))
                .toList();
        hgsmi.register(CHANNEL, this::handle);
    }

    void restored() {
        changes.forEach(Changes::restored);
        setup.cursor.restored();
    }

    boolean hasRing() {
        return Stream.of(setup.heads).anyMatch(head -> head.ringOffset != Head.NO_RING);
    }

    boolean drivesFirstMonitor() {
        return setup.heads[0].power != Head.Power.UNSET;
    }

    List<Monitor> monitors() {
        List<Monitor> monitors = new ArrayList<>();
        for (int index = 0; index < setup.heads.length; index++) {
            Head head = setup.heads[index];
            if (head.isShown()) {
                monitors.add(new Monitor(
                        index, head.x, head.y, head.scanout(vram, card.dac), head.ringOffset != Head.NO_RING));
            }
        }
        return monitors;
    }

    void reportChanges() {
        changes.forEach(Changes::report);
    }

    @Nullable
    PointerShape pointer() {
        return setup.cursor.shape();
    }

    Optional<Area> inputMapping() {
        return Optional.of(setup.inputMapping).filter(area -> !area.isEmpty());
    }

    /** VBE was turned on or off, which takes the monitors from VBVA. Its drivers turn VBE on too, for older hosts. */
    void giveWay(boolean vbeIsOn) {
        if (!vbeIsOn || !hasRing()) {
            Stream.of(setup.heads).forEach(head -> head.power = Head.Power.UNSET);
            setup.inputMapping = NO_MAPPING;
            setup.cursor.remove();
        }
    }

    /** A driver that is loaded later gets the hint too. */
    boolean hint(List<Area> monitors) {
        if (monitors.isEmpty()
                || monitors.size() > setup.heads.length
                || !monitors.stream().allMatch(Head::isPossible)) {
            return false;
        }
        card.hints.set(monitors);
        return announceHints();
    }

    private boolean announceHints() {
        boolean listens = hasRing() && (~setup.guestCapabilities & CAPS_IRQ_AND_MODE_HINTS) == 0;
        if (listens && card.hints.areUnread) {
            hgsmi.interrupt(HOSTFLAGS_HOTPLUG);
        }
        return listens;
    }

    private void handle(HgsmiBuffer command) {
        switch (command.channelInfo()) {
            case QUERY_CONF32 -> command.putInt(4, configuration(command.getInt(0), command.getInt(4)));
            case INFO_VIEW -> setViews(command);
            case INFO_HEAP -> require(hgsmi.setHeap(command.getUnsignedInt(0), command.getUnsignedInt(4)), "heap");
            case FLUSH -> changes.forEach(Changes::flush);
            case INFO_SCREEN -> setScreen(command);
            case ENABLE -> command.putInt(8, status(enable(command), "ring"));
            case MOUSE_POINTER_SHAPE -> command.putInt(0, status(setup.cursor.update(command), "pointer"));
            case INFO_CAPS -> {
                setup.guestCapabilities = command.getInt(4);
                command.putInt(0, VINF_SUCCESS);
                announceHints();
            }
            case QUERY_MODE_HINTS -> card.hints.answer(command, setup.heads.length);
            case REPORT_INPUT_MAPPING ->
                setup.inputMapping =
                        new Area(command.getInt(0), command.getInt(4), command.getInt(8), command.getInt(12));
            case SET_CONF32, CURSOR_POSITION -> {}
            default -> context.guestError("VBVA has no command " + command.channelInfo());
        }
    }

    private int configuration(int index, int ifUnknown) {
        return switch (index) {
            case CONF32_MONITOR_COUNT -> setup.heads.length;
            case CONF32_HOST_HEAP_SIZE -> 64 << 10;
            case CONF32_MODE_HINT_REPORTING, CONF32_GUEST_CURSOR_REPORTING -> VINF_SUCCESS;
            case CONF32_CURSOR_CAPABILITIES -> CURSOR_CAPABILITY_HARDWARE;
            case CONF32_SCREEN_FLAGS -> SCREEN_F_ACTIVE | SCREEN_F_DISABLED | SCREEN_F_BLANK | SCREEN_F_BLANK2;
            case CONF32_MAX_RECORD_SIZE -> 128 << 20;
            default -> ifUnknown;
        };
    }

    private void setViews(HgsmiBuffer command) {
        long viewSize = 16;
        for (int view = 0; view < Math.clamp(command.size() / viewSize, 1, setup.heads.length); view++) {
            long index = command.getUnsignedInt(viewSize * view);
            if (require(index < setup.heads.length, "view")) {
                setup.heads[(int) index].viewOffset = command.getInt(viewSize * view + 4);
            }
        }
    }

    private void setScreen(HgsmiBuffer command) {
        int flags = command.getUnsignedShort(30);
        long index = command.getUnsignedInt(0);
        Area place = new Area(command.getInt(4), command.getInt(8), command.getInt(20), command.getInt(24));
        // Linux blanks a monitor that comes back with whatever size its hint had, which may be none.
        boolean keepsPlace = (flags & (SCREEN_F_DISABLED | SCREEN_F_BLANK2)) != 0
                || ((flags & SCREEN_F_BLANK) != 0 && place.isEmpty());
        if (!require(index < setup.heads.length && (keepsPlace || Head.isPossible(place)), "screen")) {
            return;
        }
        Head head = setup.heads[(int) index];
        changes.get((int) index).beginUpdate();
        Area before = head.place();
        Head.Power wasPower = head.power;
        head.power = power(flags);
        if (!keepsPlace) {
            head.x = place.x();
            head.y = place.y();
            head.width = place.width();
            head.height = place.height();
            head.startOffset = command.getInt(12);
            head.pitch = command.getInt(16);
            head.depth = command.getUnsignedShort(28);
        }
        if (head.width != before.width() || head.height != before.height()) {
            setup.inputMapping = NO_MAPPING;
        }
        if (head.power != wasPower || !head.place().equals(before)) {
            modeChanged.run();
        }
    }

    private static Head.Power power(int flags) {
        if ((flags & SCREEN_F_DISABLED) != 0) {
            return Head.Power.DISABLED;
        }
        return (flags & (SCREEN_F_BLANK | SCREEN_F_BLANK2)) != 0 ? Head.Power.BLANK : Head.Power.ON;
    }

    private boolean enable(HgsmiBuffer command) {
        int flags = command.getInt(0);
        long offset = command.getUnsignedInt(4);
        long index = (flags & F_EXTENDED) != 0 ? command.getUnsignedInt(12) : viewHolding(offset);
        if (index >= setup.heads.length) {
            return false;
        }
        Head head = setup.heads[(int) index];
        if ((flags & (F_EXTENDED | F_ABSOFFSET)) == F_EXTENDED) {
            offset += Integer.toUnsignedLong(head.viewOffset);
        }
        int action = flags & (F_ENABLE | F_DISABLE);
        if (action != F_DISABLE && (action != F_ENABLE || !Ring.fits(vram, offset))) {
            return false;
        }
        changes.get((int) index).moveRing(action == F_ENABLE ? offset : Head.NO_RING);
        return true;
    }

    /** The one that begins last before an offset. */
    private int viewHolding(long offset) {
        int found = 0;
        for (int index = 1; index < setup.heads.length; index++) {
            long start = Integer.toUnsignedLong(setup.heads[index].viewOffset);
            if (start <= offset && start > Integer.toUnsignedLong(setup.heads[found].viewOffset)) {
                found = index;
            }
        }
        return found;
    }

    private int status(boolean isValid, String what) {
        return require(isValid, what) ? VINF_SUCCESS : VERR_INVALID_PARAMETER;
    }

    private boolean require(boolean isValid, String what) {
        if (!isValid) {
            context.guestError("VBVA was given an impossible " + what);
        }
        return isValid;
    }
}
