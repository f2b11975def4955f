package org.backplane.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A guest's connection to an HGCM service, from {@link VmmDevDriver#connect}. */
public final class HgcmClient implements AutoCloseable {
    private static final int HGCM_CONNECT = 60;
    private static final int HGCM_DISCONNECT = 61;
    private static final int HGCM_CALL64 = 63;
    private static final int HGCM_CANCEL2 = 65;
    private static final int REQUEST_HEADER_SIZE = 24;
    private static final int FIRST_PARAMETER = 20;
    private static final int PARAMETER_SIZE = 16;
    private static final int PAGE_SIZE = 4096;
    private static final int DIRECTION_TO_HOST = 1;
    private static final int DIRECTION_BOTH = 3;

    /** Buffers start near the end of a page, so that even short ones have two. */
    private static final int START = PAGE_SIZE - 5;

    /** A call that has been made, and may have been answered. */
    public final class Call {
        private final VmmDevDriver.Answer answer;
        private final List<Buffer> buffers;

        private Call(VmmDevDriver.Answer answer, List<Buffer> buffers) {
            this.answer = answer;
            this.buffers = buffers;
        }

        public boolean isDone() {
            return (answer.get(0, Integer.BYTES) & 1) != 0;
        }

        /** Waits for the answer. */
        public int status() {
            bench.await(this::isDone);
            return (int) answer.get(4, Integer.BYTES);
        }

        public long number(int index) {
            int offset = FIRST_PARAMETER + PARAMETER_SIZE * index;
            return answer.get(offset + Integer.BYTES, Integer.BYTES * (int) answer.get(offset, Integer.BYTES));
        }

        public byte[] bytes(int index) {
            Buffer buffer = buffers.get(index);
            byte[] bytes = new byte[buffer.size];
            buffer.forEachPiece((address, offset, length) -> bench.memory().read(address, bytes, offset, length));
            return bytes;
        }

        /** A buffer's text before its first zero. */
        public String text(int index) {
            return new String(bytes(index), UTF_8).split("\0", 2)[0];
        }

        /** Returns whether the call has ended without an answer. */
        public boolean cancel() {
            return driver.request(HGCM_CANCEL2, (int) answer.address()).status() >= 0;
        }
    }

    private interface Piece {
        void at(long address, int offset, int length);
    }

    /** Its pages lie in reverse order. */
    private record Buffer(long base, int size) {
        static int pagesFor(int size) {
            return size == 0 ? 0 : Math.ceilDiv(START + size, PAGE_SIZE);
        }

        long page(int index) {
            return base + (long) PAGE_SIZE * (pagesFor(size) - 1 - index);
        }

        void forEachPiece(Piece piece) {
            for (int done = 0, length; done < size; done += length) {
                int within = (START + done) % PAGE_SIZE;
                length = Math.min(size - done, PAGE_SIZE - within);
                piece.at(page((START + done) / PAGE_SIZE) + within, done, length);
            }
        }
    }

    private final Bench bench;
    private final VmmDevDriver driver;
    private final int id;

    HgcmClient(Bench bench, VmmDevDriver driver, String service) {
        this.bench = bench;
        this.driver = driver;
        ByteBuffer body = VmmDevDriver.body(144).putInt(8, 2).put(12, service.getBytes(UTF_8));
        VmmDevDriver.Answer answer = driver.request(HGCM_CONNECT, body);
        int status = (int) answer.get(4, Integer.BYTES);
        if (status < 0) {
            throw new IllegalStateException("cannot connect to " + service + ": status " + status);
        }
        id = (int) answer.get(140, Integer.BYTES);
    }

    public int id() {
        return id;
    }

    /**
     * Makes a call, and does not wait for it. A parameter is an {@code Integer}, a {@code Long}, a {@code String} that the
     * service may read, or a {@code byte[]} that it may read and write.
     */
    public Call call(int function, Object... parameters) {
        List<Buffer> buffers = Arrays.stream(parameters).map(this::place).toList();
        int lists = FIRST_PARAMETER + PARAMETER_SIZE * parameters.length;
        ByteBuffer body = VmmDevDriver.body(lists
                + buffers.stream()
                        .mapToInt(buffer -> Long.BYTES * (1 + Buffer.pagesFor(buffer.size)))
                        .sum());
        body.putInt(8, id).putInt(12, function).putInt(16, parameters.length).position(lists);
        for (int index = 0; index < parameters.length; index++) {
            int offset = FIRST_PARAMETER + PARAMETER_SIZE * index;
            switch (parameters[index]) {
                case Integer value -> body.putInt(offset, 1).putInt(offset + 4, value);
                case Long value -> body.putInt(offset, 2).putLong(offset + 4, value);
                default -> {
                    Buffer buffer = buffers.get(index);
                    body.putInt(offset, 10).putInt(offset + 4, buffer.size);
                    body.putInt(offset + 8, REQUEST_HEADER_SIZE + body.position());
                    body.putInt(parameters[index] instanceof String ? DIRECTION_TO_HOST : DIRECTION_BOTH);
                    body.putShort((short) START).putShort((short) Buffer.pagesFor(buffer.size));
                    IntStream.range(0, Buffer.pagesFor(buffer.size)).forEach(page -> body.putLong(buffer.page(page)));
                }
            }
        }
        return new Call(driver.request(HGCM_CALL64, body), buffers);
    }

    @Override
    public void close() {
        driver.request(HGCM_DISCONNECT, 0, 0, id);
    }

    private Buffer place(Object parameter) {
        byte[] bytes = switch (parameter) {
            case String text -> (text + "\0").getBytes(UTF_8);
            case byte[] array -> array;
            case Integer _, Long _ -> new byte[0];
            default -> throw new IllegalArgumentException("HGCM has no parameter like " + parameter);
        };
        Buffer buffer = new Buffer(driver.allocate((long) PAGE_SIZE * Buffer.pagesFor(bytes.length)), bytes.length);
        buffer.forEachPiece((address, offset, length) -> bench.memory().write(address, bytes, offset, length));
        return buffer;
    }
}
