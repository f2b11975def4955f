package org.backplane.devices.vmmdev;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmConnector;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.state.State;
import org.backplane.api.state.SurvivesReset;
import org.jspecify.annotations.Nullable;

/** The host-guest communication manager: it connects the guest's clients to the services on the LUNs, and carries calls. */
final class Hgcm {
    static final int LUNS = 16;
    static final int MAX_CLIENTS = 256;
    static final int MAX_OPEN_CALLS = 1024;

    private static final int HGCM_CONNECT = 60;
    private static final int HGCM_DISCONNECT = 61;
    private static final int HGCM_CALL32 = 62;
    private static final int HGCM_CALL64 = 63;
    private static final int HGCM_CANCEL2 = 65;

    private static final int VERR_CANCELLED = -70;
    private static final int VERR_HGCM_SERVICE_NOT_FOUND = -2900;
    private static final int VINF_HGCM_ASYNC_EXECUTE = 2903;
    private static final int VERR_HGCM_INVALID_CLIENT_ID = -2905;

    private static final int FLAGS = 0;
    private static final int RESULT = 4;
    private static final int DONE = 1;
    private static final int SERVICE_NAME = 12;
    private static final int SERVICE_NAME_SIZE = 128;
    private static final int NEW_CLIENT = SERVICE_NAME + SERVICE_NAME_SIZE;

    record Client(int id, String service) {}

    /** Its parameters stay where they are, in the guest's RAM. */
    record OpenCall(long address, int client, boolean wide) {}

    static final class Ledger implements State {
        final List<Client> clients = new ArrayList<>();
        final List<OpenCall> calls = new ArrayList<>();

        @SurvivesReset
        int lastClient;

        @Override
        public void validate() {
            State.requireRange("the number of clients", clients.size(), 0, MAX_CLIENTS);
            State.requireRange("the number of calls", calls.size(), 0, MAX_OPEN_CALLS);
        }
    }

    private final Ledger ledger;
    private final Requests requests;
    private final Events events;
    private final Counter callCount;
    private final List<Link<HgcmConnector>> luns = new ArrayList<>();
    private final Map<String, Link<HgcmConnector>> services = new LinkedHashMap<>();
    private final Task dropOrphans;

    /** The ledger's calls as services hold them, by their addresses. */
    private final Map<Long, Call> live = new LinkedHashMap<>();

    /** The call that the guest is making at this moment, whose answer needs no interrupt. */
    private @Nullable Call arriving;

    Hgcm(DeviceContext context, Ledger ledger, Requests requests, Events events) {
        this.ledger = ledger;
        this.requests = requests;
        this.events = events;
        callCount = context.counter("hgcm-calls");
        dropOrphans = context.task("orphaned-calls", this::dropOrphans);
        for (int lun = 0; lun < LUNS; lun++) {
            int number = lun;
            luns.add(context.lun(lun, HgcmConnector.LUN, () -> openCallsOn(luns.get(number))));
            luns.getLast().onChange(this::servicesChanged);
        }
        requests.handle(HGCM_CONNECT, NEW_CLIENT + Integer.BYTES, request -> finish(request, connect(request)));
        requests.handle(HGCM_DISCONNECT, 12, request -> finish(request, disconnect(request.getInt(8))));
        requests.handle(HGCM_CALL32, Call.FIXED_SIZE, request -> call(request, false));
        requests.handle(HGCM_CALL64, Call.FIXED_SIZE, request -> call(request, true));
        requests.handle(HGCM_CANCEL2, 4, request -> cancel(request.get(0, Integer.BYTES)));
        context.info("services", () -> String.join(", ", services().keySet()));
        context.whenGone("calls", () -> live.values().forEach(Call::close));
    }

    void disconnectAll() {
        live.values().forEach(Call::close);
        live.clear();
        ledger.calls.clear();
        ledger.clients.clear();
        luns.stream().map(Link::peer).filter(Objects::nonNull).forEach(HgcmConnector::allClientsGone);
    }

    /** Reads the open calls again. One whose request the guest has overwritten meanwhile is forgotten. */
    void restored() {
        live.values().forEach(Call::close);
        live.clear();
        ledger.calls.removeIf(open -> {
            Optional<Call> call = requests.at(open.address).flatMap(request -> reread(request, open));
            return call.isEmpty() || live.putIfAbsent(open.address, call.get()) != null;
        });
    }

    private Optional<Call> reread(Request request, OpenCall open) {
        try {
            return Optional.of(new Call(request, open, this::complete));
        } catch (HgcmException _) {
            return Optional.empty();
        }
    }

    private int connect(Request request) {
        String name = new String(request.string(SERVICE_NAME, SERVICE_NAME_SIZE), UTF_8);
        if (!services().containsKey(name)) {
            return VERR_HGCM_SERVICE_NOT_FOUND;
        }
        if (ledger.clients.size() >= MAX_CLIENTS) {
            return HgcmStatus.OUT_OF_RESOURCES;
        }
        do {
            ledger.lastClient = (ledger.lastClient + 1) & Integer.MAX_VALUE;
        } while (ledger.lastClient == 0 || client(ledger.lastClient) != null);
        ledger.clients.add(new Client(ledger.lastClient, name));
        request.set(NEW_CLIENT, Integer.BYTES, ledger.lastClient);
        return HgcmStatus.SUCCESS;
    }

    private int disconnect(int id) {
        Client client = client(id);
        if (client == null) {
            return VERR_HGCM_INVALID_CLIENT_ID;
        }
        HgcmConnector service = serviceOf(id);
        for (Call call : List.copyOf(live.values())) {
            if (call.client() == id && (service == null || service.cancel(call))) {
                call.complete(VERR_CANCELLED);
            }
        }
        ledger.clients.remove(client);
        if (service != null) {
            service.clientGone(id);
        }
        return HgcmStatus.SUCCESS;
    }

    private int call(Request request, boolean wide) {
        callCount.increment();
        OpenCall open = new OpenCall(request.address(), request.getInt(Call.CLIENT), wide);
        if (live.containsKey(open.address)) {
            return HgcmStatus.INVALID_PARAMETER;
        }
        HgcmConnector service = serviceOf(open.client);
        if (service == null) {
            return finish(
                    request, client(open.client) == null ? VERR_HGCM_INVALID_CLIENT_ID : VERR_HGCM_SERVICE_NOT_FOUND);
        }
        if (live.size() >= MAX_OPEN_CALLS) {
            return finish(request, HgcmStatus.OUT_OF_RESOURCES);
        }
        Call call;
        try {
            call = new Call(request, open, this::complete);
        } catch (HgcmException e) {
            return finish(request, e.status());
        }
        live.put(open.address, call);
        ledger.calls.add(open);
        arriving = call;
        service.call(call);
        arriving = null;
        return call.isOpen() ? VINF_HGCM_ASYNC_EXECUTE : HgcmStatus.SUCCESS;
    }

    /** "Not found" tells the guest that an answer has come or will come, so that it must keep the request's memory. */
    private int cancel(long address) {
        Call call = live.get(address);
        if (call == null) {
            return HgcmStatus.NOT_FOUND;
        }
        HgcmConnector service = serviceOf(call.client());
        if (service == null || !service.cancel(call) || !call.isOpen()) {
            return HgcmStatus.NOT_FOUND;
        }
        forget(call);
        return HgcmStatus.SUCCESS;
    }

    private void complete(Call call, int status) {
        forget(call);
        finish(call.request(), status);
        if (!call.equals(arriving)) {
            events.raise(Events.HGCM);
        }
    }

    private void forget(Call call) {
        call.close();
        live.remove(call.entry().address);
        ledger.calls.remove(call.entry());
    }

    /** The flag comes last, since a guest may be watching it. */
    private static int finish(Request request, int result) {
        request.set(RESULT, Integer.BYTES, result).set(FLAGS, Integer.BYTES, request.getInt(FLAGS) | DONE);
        return HgcmStatus.SUCCESS;
    }

    private List<HgcmCall> openCallsOn(Link<HgcmConnector> lun) {
        return live.values().stream()
                .filter(call -> lun.equals(lunOf(call.client())))
                .map(HgcmCall.class::cast)
                .toList();
    }

    private void servicesChanged() {
        services.clear();
        if (!ledger.calls.isEmpty()) {
            dropOrphans.schedule();
        }
    }

    /** A service that has gone or failed will answer nothing. Its clients stay, for one that takes its place. */
    private void dropOrphans() {
        for (Call call : List.copyOf(live.values())) {
            if (serviceOf(call.client()) == null) {
                call.complete(VERR_HGCM_SERVICE_NOT_FOUND);
            }
        }
    }

    /** By name. Of two that have one name, the one on the lower LUN counts. */
    private Map<String, Link<HgcmConnector>> services() {
        if (services.isEmpty()) {
            for (Link<HgcmConnector> lun : luns) {
                Optional.ofNullable(lun.peer())
                        .map(HgcmConnector::serviceName)
                        .ifPresent(name -> services.putIfAbsent(name, lun));
            }
        }
        return services;
    }

    private @Nullable Client client(int id) {
        for (Client client : ledger.clients) {
            if (client.id == id) {
                return client;
            }
        }
        return null;
    }

    private @Nullable Link<HgcmConnector> lunOf(int id) {
        Client client = client(id);
        return client == null ? null : services().get(client.service);
    }

    private @Nullable HgcmConnector serviceOf(int id) {
        Link<HgcmConnector> lun = lunOf(id);
        return lun == null ? null : lun.peer();
    }
}
