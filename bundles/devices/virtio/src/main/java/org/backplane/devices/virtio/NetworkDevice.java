package org.backplane.devices.virtio;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.backplane.network.Cable;
import org.backplane.network.Offloads;
import org.backplane.network.VirtioNetHeader;
import org.backplane.virtio.Request;
import org.backplane.virtio.Virtio;
import org.backplane.virtio.VirtioState;
import org.backplane.virtio.Virtqueue;
import org.jspecify.annotations.Nullable;

/**
 * The network device of virtio 1.2, section 5.1, with checksum and TCP segmentation offload both ways. It has no control
 * queue, so it filters no address, and it does not merge receive buffers.
 */
final class NetworkDevice implements Device, Cable.Card {
    private static final int DEVICE_ID = 1;
    private static final int QUEUE_SIZE = 256;
    private static final int RECEIVEQ = 0;
    private static final int TRANSMITQ = 1;

    private static final long VIRTIO_NET_F_CSUM = 1L;
    private static final long VIRTIO_NET_F_GUEST_CSUM = 1L << 1;
    private static final long VIRTIO_NET_F_MAC = 1L << 5;
    private static final long VIRTIO_NET_F_GUEST_TSO4 = 1L << 7;
    private static final long VIRTIO_NET_F_GUEST_TSO6 = 1L << 8;
    private static final long VIRTIO_NET_F_HOST_TSO4 = 1L << 11;
    private static final long VIRTIO_NET_F_HOST_TSO6 = 1L << 12;
    private static final long VIRTIO_NET_F_STATUS = 1L << 16;

    static final class Card implements State {
        final VirtioState virtio = new VirtioState();
        final Cable.Plug plug = new Cable.Plug();

        /** What is left of the last frame that was taken from the chain. */
        final List<Frame> arriving = new ArrayList<>();

        @SurvivesReset
        boolean linkUp;
    }

    private final Card card = new Card();
    private final Cable cable;
    private final Virtio virtio;

    NetworkDevice(DeviceContext context) {
        cable = new Cable(context, card.plug, this);
        virtio = Virtio.device(DEVICE_ID)
                .classCode(0x020000)
                .features(VIRTIO_NET_F_MAC | VIRTIO_NET_F_STATUS)
                .features(VIRTIO_NET_F_CSUM | VIRTIO_NET_F_HOST_TSO4 | VIRTIO_NET_F_HOST_TSO6)
                .features(VIRTIO_NET_F_GUEST_CSUM | VIRTIO_NET_F_GUEST_TSO4 | VIRTIO_NET_F_GUEST_TSO6)
                .config(
                        0,
                        MacAddress.SIZE,
                        () -> Long.reverseBytes(cable.address().bits()) >>> Short.SIZE)
                .config(6, 2, () -> cable.isLinkUp() ? 1 : 0)
                .queue("receive", QUEUE_SIZE, _ -> deliver())
                .queue("transmit", QUEUE_SIZE, this::transmit)
                .onDriverReset(this::reset)
                .plugIn(context, card.virtio);
    }

    @Override
    public State state() {
        return card;
    }

    @Override
    public void reset() {
        card.arriving.clear();
        cable.hasRoom();
    }

    @Override
    public void cableChanged() {
        if (card.linkUp != cable.isLinkUp()) {
            card.linkUp = !card.linkUp;
            virtio.configChanged();
        }
    }

    @Override
    public void peerHasRoom() {
        Virtqueue queue = virtio.queue(TRANSMITQ);
        if (!queue.pending().isEmpty()) {
            queue.batch(() -> transmit(queue));
        }
    }

    @Override
    public boolean receive(Frame frame) {
        if (!virtio.isReady()) {
            return true;
        }
        if (!card.arriving.isEmpty()) {
            return false;
        }
        card.arriving.addAll(driverCanFinish(frame) ? List.of(frame) : Offloads.finish(frame));
        virtio.queue(RECEIVEQ).batch(this::deliver);
        return true;
    }

    private boolean driverCanFinish(Frame frame) {
        return virtio.negotiated(VIRTIO_NET_F_GUEST_CSUM)
                && (frame.segmentSize() == 0
                        || Offloads.layoutOf(frame)
                                .filter(layout -> virtio.negotiated(
                                        layout.isIpv6() ? VIRTIO_NET_F_GUEST_TSO6 : VIRTIO_NET_F_GUEST_TSO4))
                                .isPresent());
    }

    private void deliver() {
        Virtqueue queue = virtio.queue(RECEIVEQ);
        while (!card.arriving.isEmpty()) {
            Request buffer = queue.take();
            if (buffer == null) {
                return;
            }
            Frame frame = card.arriving.removeFirst();
            int size = VirtioNetHeader.SIZE + frame.length();
            if (size <= buffer.writableBytes()) {
                buffer.write(0, VirtioNetHeader.of(frame));
                buffer.write(VirtioNetHeader.SIZE, MemorySegment.ofArray(frame.bytes()));
                buffer.complete(size);
            } else {
                // The driver counts this as an error of length, as it would for a giant on a wire.
                buffer.complete(0);
            }
        }
        cable.hasRoom();
    }

    /** A request whose frame the chain refuses stays open, and is the first to be tried again. */
    private void transmit(Virtqueue queue) {
        List<Request> refused = queue.pending();
        for (Request request = refused.isEmpty() ? queue.take() : refused.getFirst();
                request != null;
                request = queue.take()) {
            Frame frame = frameOf(request);
            if (frame != null && !cable.send(frame)) {
                return;
            }
            request.complete(0);
        }
    }

    private @Nullable Frame frameOf(Request request) {
        int length = request.readableBytes() - VirtioNetHeader.SIZE;
        if (!Frame.isValid(length, 0, 0, 0)) {
            cable.malformed("it has " + length + " bytes");
            return null;
        }
        byte[] header = new byte[VirtioNetHeader.SIZE];
        byte[] bytes = new byte[length];
        request.read(0, MemorySegment.ofArray(header));
        request.read(VirtioNetHeader.SIZE, MemorySegment.ofArray(bytes));
        Frame frame = VirtioNetHeader.frameOf(header, bytes).orElse(null);
        if (frame == null) {
            cable.malformed("its header asks for an offload that does not fit it");
        }
        return frame;
    }
}
