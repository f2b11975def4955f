package org.backplane.drivers.guestproperties;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.guest.GuestProperties;

/** The properties as the host's side sees them. A refusal is returned, since an exception would fail the driver. */
final class HostAccess implements GuestProperties {
    private interface Edit {
        void run() throws Refusal;
    }

    private record Waiter(long after, Patterns patterns, CompletableFuture<Property> answer) {}

    private final Store store;
    private final List<Waiter> waiters = new CopyOnWriteArrayList<>();

    HostAccess(DriverContext context, Store store) {
        this.store = store;
        context.whenGone("waiters", () -> waiters.forEach(waiter -> waiter.answer.cancel(false)));
    }

    @Override
    public List<Property> list(String patterns) {
        return store.list(new Patterns(patterns));
    }

    @Override
    public Optional<String> set(String name, String value, String flags) {
        return refusalOf(() -> store.set(Store.Side.HOST, name, value, flags));
    }

    @Override
    public Optional<String> delete(String name) {
        return refusalOf(() -> store.delete(Store.Side.HOST, name));
    }

    @Override
    public long lastChange() {
        return store.lastChange();
    }

    @Override
    public Future<Property> changeAfter(long timestamp, String patterns) {
        Waiter waiter = new Waiter(timestamp, new Patterns(patterns), new CompletableFuture<>());
        waiters.add(waiter);
        wake();
        return waiter.answer;
    }

    void wake() {
        for (Waiter waiter : waiters) {
            store.changeAfter(waiter.after, waiter.patterns).ifPresent(waiter.answer::complete);
        }
        waiters.removeIf(waiter -> waiter.answer.isDone());
    }

    private static Optional<String> refusalOf(Edit edit) {
        try {
            edit.run();
            return Optional.empty();
        } catch (Refusal refusal) {
            return Optional.of(refusal.reason);
        }
    }
}
