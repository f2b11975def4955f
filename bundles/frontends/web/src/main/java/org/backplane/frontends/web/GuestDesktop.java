package org.backplane.frontends.web;

import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.Clipboard.Format;
import org.backplane.api.display.FileDrop;
import org.backplane.api.display.Sharing;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.MachineException;
import org.backplane.frontends.common.CommandLines;

/** A machine's clipboard and file drop. Their driver enforces the modes; the page only hides what would be refused. */
record GuestDesktop(Machine machine) {
    private static final long MAX_FILE = 16L << 30;
    private static final String TEXT = "text/plain";
    private static final String PNG = "image/png";

    /** @param stamp see {@link Clipboard#stamp}; as text, since JavaScript's numbers have too few bits */
    record Ways(boolean paste, boolean copy, boolean drop, String stamp) {}

    Ways ways() {
        Optional<Clipboard> clipboard = find(Clipboard.class);
        Sharing mode = clipboard.map(Clipboard::mode).orElse(Sharing.DISABLED);
        return new Ways(
                mode.toGuest(),
                mode.toHost(),
                find(FileDrop.class)
                        .map(FileDrop::mode)
                        .orElse(Sharing.DISABLED)
                        .toGuest(),
                clipboard.map(Clipboard::stamp).orElse(0L).toString());
    }

    void copy(Exchange exchange) throws InterruptedException {
        Optional<byte[]> text = await(clipboard -> clipboard.read(Format.TEXT));
        if (text.isPresent()) {
            exchange.send(TEXT, text.get());
        } else {
            Optional<byte[]> image = await(clipboard -> clipboard.read(Format.PNG));
            exchange.send(PNG, image.orElseThrow(() -> new MachineException("the guest has copied no text or image")));
        }
    }

    void paste(Exchange exchange) throws IOException, InterruptedException {
        Format format = exchange.required("type").equals(PNG) ? Format.PNG : Format.TEXT;
        byte[] content = exchange.body(Clipboard.MAX_SIZE).readAllBytes();
        await(clipboard -> clipboard.write(format, content));
        exchange.done();
    }

    void drop(Exchange exchange) throws IOException, InterruptedException {
        String name = exchange.required("name");
        find(FileDrop.class)
                .map(drop -> drop.prepare(name, exchange.length(MAX_FILE)))
                .orElseThrow(() -> new MachineException(machine.name() + " takes no files; see --drag-and-drop"))
                .send(exchange.body(MAX_FILE), Progress.NONE);
        exchange.done();
    }

    private <T> T await(Function<Clipboard, CompletableFuture<T>> call) throws InterruptedException {
        try {
            return find(Clipboard.class)
                    .map(call)
                    .orElseThrow(() -> new MachineException(machine.name() + " shares no clipboard; see --clipboard"))
                    .get();
        } catch (ExecutionException e) {
            throw new MachineException(CommandLines.describe(Objects.requireNonNullElse(e.getCause(), e)), e);
        }
    }

    private <T> Optional<T> find(Class<T> type) {
        return machine.offers().of(type).stream().findFirst();
    }
}
