package org.backplane.devices.boot;

import org.backplane.api.board.BoardContext;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.IoHandler;
import org.backplane.api.state.State;

/** QEMU's {@code isa-debug-exit}. The status is always odd, so that it is never taken for a plain power-off. */
final class DebugExit implements Device, IoHandler {
    private final BoardContext board;

    DebugExit(DeviceContext context) {
        board = context.board();
        context.ports(context.config().get(DebugExitType.PORT).intValue(), 4, this);
    }

    @Override
    public State state() {
        return State.NONE;
    }

    @Override
    public long read(long offset, int size) {
        return 0;
    }

    @Override
    public void write(long offset, int size, long value) {
        board.requestExit((int) (value << 1 | 1) & 0xff);
    }
}
