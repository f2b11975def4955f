package org.backplane.drivers.guestproperties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.drivers.guestproperties.GuestAccess.*;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.GuestProperties;
import org.backplane.api.guest.GuestProperties.Property;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.bench.Bench;
import org.backplane.bench.HgcmClient;
import org.backplane.bench.HgcmClient.Call;
import org.backplane.bench.VmmDevDriver;
import org.backplane.devices.vmmdev.VmmDevType;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class GuestPropertiesTest {
    private static final String DRIVER = "guest-properties/guest-properties";

    @AutoClose
    private final Bench bench = Bench.builder()
            .types(new GuestPropertiesType())
            .device(new VmmDevType())
            .start();

    private final VmmDevDriver card = new VmmDevDriver(bench);
    private final HgcmClient guest = card.connect(NAME);
    private final GuestProperties host = hostOf(bench.machine());

    @Test
    void eachSideReadsWhatTheOtherSets() {
        assertThat(guest.call(SET_PROP, "/größe", "2º", "transreset ,RdOnlyHost")
                        .status())
                .isZero();
        Property property = host.list("/gr??e").getFirst();
        assertThat(property.flags()).isEqualTo("TRANSIENT, RDONLYHOST, TRANSRESET");
        Call get = guest.call(GET_PROP, "/größe", new byte[64], 0L, 0);
        assertThat(get.status()).isZero();
        assertThat(reply(get, 1, 3)).isEqualTo("2º|TRANSIENT, RDONLYHOST, TRANSRESET|");
        assertThat(get.number(2)).isEqualTo(property.timestamp());

        host.set("/empty", "", "");
        assertThat(reply(guest.call(GET_PROP, "/empty", new byte[2], 0L, 0), 1, 3))
                .isEqualTo("||");
        assertThat(guest.call(DEL_PROP, "/empty").status()).isZero();
        assertThat(guest.call(DEL_PROP, "/empty").status()).isZero();
        assertThat(guest.call(GET_PROP, "/empty", new byte[2], 0L, 0).status()).isEqualTo(HgcmStatus.NOT_FOUND);
    }

    @Test
    void aShortBufferLearnsTheSizeThatItNeeds() {
        host.set("/a", "12345", "");
        Call get = guest.call(GET_PROP, "/a", new byte[6], 0L, 0);
        assertThat(get.status()).isEqualTo(HgcmStatus.BUFFER_OVERFLOW);
        assertThat(get.number(3)).isEqualTo(7);
    }

    @Test
    void aListHasFourStringsForEachMatchAndEndsInFourEmptyOnes() {
        List.of("/b", "/a/x", "/c").forEach(name -> host.set(name, "v", "readonly"));
        for (String patterns : List.of("/a*|/b", "/a*\0/b")) {
            assertThat(reply(guest.call(ENUM_PROPS, patterns, new byte[256], 0), 1, 2))
                    .matches("/a/x\\|v\\|\\d{19}\\|READONLY\\|/b\\|v\\|\\d{19}\\|READONLY\\|{5}");
        }
        assertThat(reply(guest.call(ENUM_PROPS, "", new byte[1024], 0), 1, 2)).contains("/c|", "/VBoxVer|6.1.0|");
        assertThat(reply(guest.call(ENUM_PROPS, "/none", new byte[4], 0), 1, 2)).isEqualTo("||||");
    }

    @Test
    void patternsAgreeWithRegularExpressions() {
        Random random = new Random(1);
        for (int round = 0; round < 20_000; round++) {
            String pattern = word(random, "ab*?|");
            String name = word(random, "ab");
            assertThat(new Patterns(pattern).match(new Property(name, "", "", 1, false)))
                    .as("%s on %s", pattern, name)
                    .isEqualTo(name.matches(pattern.replace("?", ".").replace("*", ".*")));
        }
        assertThat(new Patterns("*a".repeat(40) + "b").match(new Property("a".repeat(64), "", "", 1, false)))
                .isFalse();
    }

    @Test
    void flagsAndReservedNamesKeepASideOut() {
        host.set("/host", "1", "RDONLYGUEST");
        host.set("/nobody", "1", "RDONLYGUEST,RDONLYHOST");
        guest.call(SET_PROP, "/guest", "1", "RDONLYHOST").status();
        for (String name : List.of("/host", "/nobody", "/VirtualBox/HostInfo/New", HostInfo.RESUME_COUNTER.path)) {
            assertThat(guest.call(SET_PROP_VALUE, name, "2").status()).isEqualTo(HgcmStatus.PERMISSION_DENIED);
            assertThat(guest.call(DEL_PROP, name).status()).isEqualTo(HgcmStatus.PERMISSION_DENIED);
        }
        for (String name : List.of("/guest", "/nobody", HostInfo.RESUME_COUNTER.path)) {
            assertThat(host.set(name, "2", "")).hasValue("'" + name + "' is read-only for the host");
            assertThat(host.delete(name)).isPresent();
        }
        assertThat(host.delete("/host")).isEmpty();
        assertThat(guest.call(DEL_PROP, "/guest").status()).isZero();
    }

    @Test
    void sizesAndTheCountAreBounded() {
        assertThat(guest.call(SET_PROP_VALUE, "é".repeat(32), "é".repeat(64)).status())
                .isZero();
        for (String name : List.of("", "é".repeat(32) + "x", "a*", "a?", "a|b")) {
            assertThat(guest.call(SET_PROP_VALUE, name, "").status()).isEqualTo(HgcmStatus.INVALID_PARAMETER);
        }
        assertThat(guest.call(SET_PROP_VALUE, "/a", "é".repeat(64) + "x").status())
                .isEqualTo(HgcmStatus.TOO_MUCH_DATA);
        assertThat(guest.call(ENUM_PROPS, "*".repeat(1025), new byte[4], 0).status())
                .isEqualTo(HgcmStatus.TOO_MUCH_DATA);
        for (int count = host.list("").size(); count < Store.MAX_PROPERTIES; count++) {
            assertThat(host.set("/" + count, "", "")).isEmpty();
        }
        assertThat(guest.call(SET_PROP_VALUE, "/more", "").status()).isEqualTo(HgcmStatus.TOO_MUCH_DATA);
        assertThat(guest.call(SET_PROP_VALUE, "/255", "again").status()).isZero();
        bench.reload(DRIVER);
        assertThat(host.list("")).hasSize(Store.MAX_PROPERTIES);
    }

    @Test
    void malformedCallsAreRefused() {
        assertThat(guest.call(7).status()).isEqualTo(HgcmStatus.NOT_IMPLEMENTED);
        assertThat(guest.call(SET_PROP, "/a", "1").status()).isEqualTo(HgcmStatus.WRONG_PARAMETER_COUNT);
        assertThat(guest.call(SET_PROP, "/a", "1", "SHINY").status()).isEqualTo(Refusal.PARSE_ERROR);
        assertThat(guest.call(DEL_PROP, new byte[] {'a'}).status()).isEqualTo(HgcmStatus.INVALID_PARAMETER);
        assertThat(guest.call(DEL_PROP, new byte[] {-1, 0}).status()).isEqualTo(HgcmStatus.INVALID_UTF8_ENCODING);
        assertThat(guest.call(GET_NOTIFICATION, "", 0L, 0, 0).status()).isEqualTo(HgcmStatus.WRONG_PARAMETER_TYPE);
    }

    @Test
    void aGuestThatPassesOnTimestampsMissesNoChange() {
        host.set("/a", "before", "");
        Call first = await("/a", 0);
        host.set("/other", "1", "");
        bench.settle();
        assertThat(first.isDone()).isFalse();
        host.set("/a", "1", "TRANSIENT");
        host.delete("/a");
        assertThat(notice(first)).isEqualTo("/a|1|TRANSIENT|0|");
        Call second = await("/a", first.number(1));
        assertThat(notice(second)).isEqualTo("/a|||1|");
        assertThat(await("/a", second.number(1)).isDone()).isFalse();
    }

    @Test
    void aForgottenTimestampGetsTheOldestChangeAndAWarning() {
        long forgotten = host.lastChange();
        IntStream.rangeClosed(0, Store.MAX_CHANGES).forEach(value -> host.set("/a", Integer.toString(value), ""));
        Call late = await("/a", forgotten);
        assertThat(late.status()).isEqualTo(GuestWaits.VWRN_NOT_FOUND);
        assertThat(reply(late, 2, 3)).isEqualTo("/a|1||0|");
    }

    @Test
    void waitsAreBoundedAndCanBeRepeatedOrCancelled() {
        List<Call> calls = IntStream.range(0, GuestWaits.MAX_PER_CLIENT)
                .mapToObj(index -> await("/" + index, 0))
                .toList();
        assertThat(await("/more", 0).status()).isEqualTo(HgcmStatus.OUT_OF_RESOURCES);
        Call again = await("/0", 0);
        assertThat(calls.getFirst().status()).isEqualTo(HgcmStatus.INTERRUPTED);
        assertThat(calls.getLast().cancel()).isTrue();
        Call more = await("/more", 0);
        host.set("/0", "", "");
        host.set("/more", "", "");
        assertThat(List.of(again.status(), more.status())).containsOnly(0);
    }

    @Test
    void clientsThatLeaveTakeTheirWaitsAlong() {
        for (int client = 0; client <= GuestWaits.MAX_WAITS; client++) {
            try (HgcmClient passing = card.connect(NAME)) {
                assertThat(passing.call(GET_NOTIFICATION, "/a", 0L, new byte[8], 0)
                                .isDone())
                        .isFalse();
            }
        }
    }

    @Test
    void aWaitHearsOfAChangeThatWasMadeWhileCodeWasReplaced() {
        Call wait = await("/a", 0);
        bench.machine().pause();
        host.set("/a", "1", "");
        bench.reload(DRIVER);
        bench.reload("vmmdev0");
        assertThat(wait.isDone()).isFalse();
        bench.machine().resume();
        assertThat(notice(wait)).isEqualTo("/a|1||0|");
    }

    @Test
    void theHostWaitsToo() {
        long start = host.lastChange();
        Future<Property> ended = host.changeAfter(start, "/a");
        bench.reload(DRIVER);
        assertThat(ended).isCancelled();
        Future<Property> change = host.changeAfter(start, "/a");
        assertThat(change).isNotDone();
        guest.call(SET_PROP_VALUE, "/a", "1").status();
        assertThat(change.resultNow().value()).isEqualTo("1");
        assertThat(host.changeAfter(start, "/a")).isDone();
    }

    @Test
    void aResumeIsCountedAndWakesTheGuest() {
        Call wait = await("*/VMInfo/*", 0);
        bench.machine().pause();
        bench.machine().resume();
        assertThat(notice(wait)).isEqualTo("/VirtualBox/VMInfo/ResumeCounter|1|TRANSIENT, RDONLYGUEST|0|");
    }

    @Test
    void aResetIsCountedApartAndDropsWhatIsMarkedForIt() {
        host.set("/stays", "1", "TRANSIENT");
        host.set("/goes", "1", "TRANSRESET,READONLY");
        bench.machine().reset();
        assertThat(values(host, "/stays|/goes|*/VMInfo/Res*"))
                .containsExactly("ResetCounter=1", "ResumeCounter=0", "stays=1");
    }

    @Test
    void aForkHasItsOwnPropertiesAndKnowsItsName() {
        host.set("/a", "1", "");
        long before = host.lastChange();
        GuestProperties copy = hostOf(bench.machine().fork("copy"));
        host.set("/a", "2", "");
        assertThat(values(copy, "/a|*/Name|*/VMInfo/Resume*")).containsExactly("Name=copy", "ResumeCounter=1", "a=1");
        assertThat(copy.changeAfter(before, "*/VBoxVer")).isDone();
        assertThat(host.changeAfter(before, "*/VBoxVer")).isNotDone();
        assertThat(values(hostOf(bench.machine().fork("€".repeat(50))), "*/Name"))
                .containsExactly("Name=" + "€".repeat(42));
    }

    @Test
    void propertiesAreSavedMigratedAndReverted() {
        host.set("/a", "1", "TRANSIENT");
        for (Occasion occasion : List.of(Occasion.SAVE, Occasion.MIGRATION)) {
            assertThat(values(hostOf(bench.copy(occasion.name(), occasion)), "/a"))
                    .containsExactly("a=1");
        }
        bench.machine().snapshots().take("one");
        host.set("/a", "2", "");
        long before = host.lastChange();
        bench.machine().snapshots().revert("one");
        assertThat(values(host, "/a")).containsExactly("a=1");
        assertThat(host.changeAfter(before, "*/VBoxVer")).isDone();
    }

    @Test
    void theConfigurationGivesTheFirstProperties() {
        configure("/a=1%2B1=2;rdonlyguest;transient+/b=+/VirtualBox/VMInfo/ResetCounter=9");
        GuestProperties fresh = hostOf(bench.machine());
        assertThat(values(fresh, "/?|*/ResetCounter")).containsExactly("ResetCounter=0", "a=1+1=2", "b=");
        assertThat(fresh.list("/a").getFirst().flags()).isEqualTo("TRANSIENT, RDONLYGUEST");
        fresh.delete("/a");
        bench.reload(DRIVER);
        assertThat(fresh.list("/a")).isEmpty();
        for (String bad : List.of("/a", "/a=5%", "/a=1;shiny", "*=1")) {
            assertThatThrownBy(() -> configure(bad))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("properties: ");
        }
    }

    @Test
    void aWaitPassesToADriverWithOtherSettings() {
        Call wait = await("/a", 0);
        configure("/b=1");
        bench.settle();
        hostOf(bench.machine()).set("/a", "1", "");
        assertThat(notice(wait)).isEqualTo("/a|1||0|");
    }

    @Test
    void damagedStateIsRefused() {
        for (Property damaged : List.of(
                new Property("", "", "", 1, false),
                new Property("/a", "x".repeat(129), "", 1, false),
                new Property("/a", "", " ".repeat(99), 1, false),
                new Property("/a", "", "", Long.MAX_VALUE, false))) {
            Store store = new Store();
            store.changes.add(damaged);
            assertThatThrownBy(store::validate).isInstanceOf(IllegalArgumentException.class);
        }
    }

    private void configure(String properties) {
        bench.machine()
                .replace(
                        GuestProperties.CHAIN, ConfigNode.of("guest-properties").with("properties", properties));
    }

    private Call await(String patterns, long timestamp) {
        return guest.call(GET_NOTIFICATION, patterns, timestamp, new byte[256], 0);
    }

    private static GuestProperties hostOf(Machine machine) {
        return machine.lookUp(GuestProperties.CHAIN, GuestProperties.class).orElseThrow();
    }

    private static Stream<String> values(GuestProperties properties, String patterns) {
        return properties.list(patterns).stream().map(each -> each.name().replaceFirst(".*/", "") + "=" + each.value());
    }

    private static String notice(Call call) {
        return reply(call, 2, 3);
    }

    /** The strings in a buffer, with a bar for each zero. */
    private static String reply(Call call, int buffer, int size) {
        assertThat(call.status()).isNotNegative();
        return new String(call.bytes(buffer), 0, (int) call.number(size), StandardCharsets.UTF_8).replace('\0', '|');
    }

    private static String word(Random random, String letters) {
        return random.ints(1 + random.nextInt(7), 0, letters.length())
                .mapToObj(index -> letters.substring(index, index + 1))
                .collect(Collectors.joining());
    }
}
