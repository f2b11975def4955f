package org.backplane.devices.virtio;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.backplane.virtio.Request;
import org.backplane.virtio.Virtio;
import org.backplane.virtio.VirtioState;
import org.backplane.virtio.Virtqueue;

/**
 * The console device of virtio 1.2, section 5.3, with several named ports. None is a console, none comes or goes, and the
 * host's side of each is always open.
 */
final class SerialDevice implements Device {
    private static final int DEVICE_ID = 3;
    private static final int CONTROL_QUEUE_SIZE = 32;
    private static final int CONTROL_RECEIVEQ = 2;
    private static final int CONTROL_SIZE = 8;
    private static final long VIRTIO_CONSOLE_F_MULTIPORT = 1L << 1;

    private static final int DEVICE_READY = 0;
    private static final int DEVICE_ADD = 1;
    private static final int PORT_READY = 3;
    private static final int PORT_OPEN = 6;
    private static final int PORT_NAME = 7;

    /** What a port's introduction waits for. Nothing is queued, so no driver can make the device hoard messages. */
    enum Stage {
        AWAIT_DEVICE_READY,
        SEND_ADD,
        AWAIT_PORT_READY,
        SEND_NAME,
        SEND_OPEN,
        DONE
    }

    static final class Card implements State {
        final VirtioState virtio = new VirtioState();
        final List<SerialDevicePort.Line> lines = new ArrayList<>();
        private final transient int count;

        Card(int count) {
            this.count = count;
            Stream.generate(SerialDevicePort.Line::new).limit(count).forEach(lines::add);
        }

        @Override
        public void validate() {
            State.requireRange("the number of ports", lines.size(), count, count);
        }
    }

    private final DeviceContext context;
    private final List<String> names;
    private final Card card;
    private final List<SerialDevicePort> ports = new ArrayList<>();
    private final Virtio virtio;

    SerialDevice(DeviceContext context) {
        this.context = context;
        names = context.config().get(SerialDeviceType.PORTS);
        card = new Card(names.size());
        Virtio.Builder builder = Virtio.device(DEVICE_ID)
                .classCode(0x078000)
                .features(VIRTIO_CONSOLE_F_MULTIPORT)
                .config(0, 4, () -> 0)
                .config(4, 4, names::size)
                .config(8, 4, () -> 0)
                .onReady(this::ready)
                .onDriverReset(this::reset);
        for (int id = 0; id < names.size(); id++) {
            addPort(id, builder);
        }
        virtio = builder.plugIn(context, card.virtio);
    }

    /** The control queues lie between those of the first two ports. */
    private void addPort(int id, Virtio.Builder builder) {
        SerialDevicePort port =
                new SerialDevicePort(context, id, () -> card.lines.get(id), queue -> queueOf(id, queue));
        ports.add(port);
        port.declareQueues(builder);
        context.info("port " + id, () -> names.get(id) + (port.isOpen() ? ", open" : ", closed") + " in the guest");
        if (id == 0) {
            builder.queue("control-receive", CONTROL_QUEUE_SIZE, _ -> introducePorts())
                    .serve("control-transmit", CONTROL_QUEUE_SIZE, this::control);
        }
    }

    private Virtqueue queueOf(int id, int direction) {
        return virtio.queue((id == 0 ? 0 : 2 * id + 2) + direction);
    }

    @Override
    public State state() {
        return card;
    }

    @Override
    public void reset() {
        card.lines.replaceAll(_ -> new SerialDevicePort.Line());
        ports.forEach(SerialDevicePort::wakePeer);
    }

    /** A driver that knows of only one port has no way to say that it is open. */
    private void ready() {
        if (!virtio.negotiated(VIRTIO_CONSOLE_F_MULTIPORT)) {
            ports.getFirst().setOpen(true);
        }
    }

    private void control(Request request) {
        long message = request.read(0, CONTROL_SIZE);
        if (!request.isPending()) {
            return;
        }
        request.complete(0);
        long id = message & 0xffff_ffffL;
        int event = (int) (message >>> 32) & 0xffff;
        boolean yes = message >>> 48 != 0;
        if (event == DEVICE_READY) {
            card.lines.forEach(line -> line.stage = yes ? Stage.SEND_ADD : Stage.AWAIT_DEVICE_READY);
        } else if (id >= ports.size()) {
            context.guestError("a control message names port " + id + ", which does not exist");
        } else if (event == PORT_READY) {
            card.lines.get((int) id).stage = yes ? Stage.SEND_NAME : Stage.AWAIT_PORT_READY;
        } else if (event == PORT_OPEN) {
            ports.get((int) id).setOpen(yes);
        } else {
            context.guestError("a control message has the event " + event + ", which is not a driver's to send");
        }
        virtio.queue(CONTROL_RECEIVEQ).batch(this::introducePorts);
    }

    private void introducePorts() {
        for (int id = 0; id < ports.size(); id++) {
            SerialDevicePort.Line line = card.lines.get(id);
            if (line.stage == Stage.SEND_ADD && send(id, DEVICE_ADD, "")) {
                line.stage = Stage.AWAIT_PORT_READY;
            }
            if (line.stage == Stage.SEND_NAME && send(id, PORT_NAME, names.get(id))) {
                line.stage = Stage.SEND_OPEN;
            }
            if (line.stage == Stage.SEND_OPEN && send(id, PORT_OPEN, "")) {
                line.stage = Stage.DONE;
            }
        }
    }

    private boolean send(int id, int event, String text) {
        Request buffer = virtio.queue(CONTROL_RECEIVEQ).take();
        if (buffer == null) {
            return false;
        }
        buffer.write(0, CONTROL_SIZE, id | (long) event << 32 | 1L << 48);
        buffer.write(CONTROL_SIZE, MemorySegment.ofArray(text.getBytes(US_ASCII)));
        buffer.complete(CONTROL_SIZE + text.length());
        return true;
    }
}
