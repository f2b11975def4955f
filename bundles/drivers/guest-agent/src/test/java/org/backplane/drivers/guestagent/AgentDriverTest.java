package org.backplane.drivers.guestagent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.backplane.api.agent.GuestAgent;
import org.backplane.api.agent.GuestAgentException;
import org.backplane.api.agent.GuestAgentException.Reason;
import org.backplane.api.agent.Program;
import org.backplane.api.config.BadInputException;
import org.backplane.bench.Bench;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AgentDriverTest {
    private final PlayedAgent guest = new PlayedAgent("guest-agent,time-sync=false");
    private final Bench bench = guest.bench;
    private final GuestAgent agent = GuestAgent.of(bench.machine());
    private final ExecutorService callers = Executors.newCachedThreadPool();

    private interface Action {
        void perform() throws Exception;
    }

    @AfterEach
    void close() {
        guest.close();
        callers.close();
    }

    private Future<?> begin(Action action) {
        return callers.submit(() -> {
            action.perform();
            return true;
        });
    }

    private Future<?> beginToRun() {
        return begin(() -> agent.run(
                Program.of("x"),
                InputStream.nullInputStream(),
                OutputStream.nullOutputStream(),
                OutputStream.nullOutputStream()));
    }

    private void assertFails(Future<?> call, Reason reason, String text) {
        bench.await(call::isDone);
        assertThat(call.exceptionNow())
                .hasMessageContaining(text)
                .isInstanceOfSatisfying(
                        GuestAgentException.class, e -> assertThat(e.reason()).isEqualTo(reason));
    }

    private void letTimePass(Future<?> call) {
        bench.await(() -> {
            bench.advance(Duration.ofSeconds(10));
            return call.isDone();
        });
    }

    private void assertWorksAfterAHandshake() throws Exception {
        Future<?> ping = begin(agent::ping);
        guest.shakeHands();
        guest.serve("guest-ping", "{}");
        assertThat(ping.get()).isEqualTo(true);
    }

    @Test
    void aMissingAgentIsAnErrorAndOneThatStartsLaterNeverGetsThatRequest() throws Exception {
        Future<?> run = beginToRun();
        letTimePass(run);
        assertFails(run, Reason.UNAVAILABLE, "has not answered in 30 s; is qemu-guest-agent running");

        guest.setOpen(true);
        assertThat(guest.hasHeardNothing()).isTrue();
        assertWorksAfterAHandshake();
    }

    @Test
    void aHungAgentIsAnErrorAndItsLateAnswerIsNotTakenForTheNext() throws Exception {
        guest.setOpen(true);
        Future<?> run = beginToRun();
        guest.shakeHands();
        guest.expect("guest-exec");
        letTimePass(run);
        assertFails(run, Reason.UNAVAILABLE, "hangs");

        Future<?> ping = begin(agent::ping);
        String id = guest.expect("guest-sync-delimited").get("id").toString();
        guest.say("{\"return\": {\"pid\": 7}}\n\u00ff{\"return\": 1}\n{\"ret");
        assertThat(guest.hasHeardNothing()).isTrue();
        guest.say("\u00ff{\"return\": " + id + "}\n");
        guest.serve("guest-ping", "{}");
        assertThat(ping.get()).isEqualTo(true);
    }

    @Test
    void aHandshakeThatIsLostIsMadeAgainForTheNextCall() throws Exception {
        guest.setOpen(true);
        Future<?> ping = begin(agent::ping);
        guest.expect("guest-sync-delimited");
        letTimePass(ping);
        assertWorksAfterAHandshake();
    }

    @Test
    void aProcessIdIsNotTakenToTheAgentsNextRun() throws Exception {
        guest.setOpen(true);
        Future<?> run = beginToRun();
        guest.shakeHands();
        guest.serve("guest-exec", "{'pid': 7}");
        guest.setOpen(false);
        assertFails(run, Reason.UNAVAILABLE, "ended, or its guest rebooted");

        guest.setOpen(true);
        assertWorksAfterAHandshake();
    }

    @Test
    void newCodeEndsTheCallUnderWayAndServesTheNext() throws Exception {
        guest.setOpen(true);
        Future<?> ping = begin(agent::ping);
        guest.shakeHands();
        guest.expect("guest-ping");
        bench.reload("agent/guest-agent");
        assertFails(ping, Reason.UNAVAILABLE, "in the middle of the call");
        assertWorksAfterAHandshake();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "'return': 5",
                "'return': {'pid': 1}",
                "'return': {'pid': 1e99}",
                "'return': {'pid': [7]}",
                "'error': 1",
                "'return': {",
                "'x': 1"
            })
    void nonsenseFailsTheCallAndNotTheDriver(String answer) {
        guest.setOpen(true);
        Future<?> run = beginToRun();
        guest.shakeHands();
        guest.expect("guest-exec");
        guest.answer(answer);
        assertFails(run, Reason.FAILED, "makes no sense");
    }

    @Test
    void anAnswerWithoutEndIsCutOff() throws Exception {
        guest.setOpen(true);
        Future<?> ping = begin(agent::ping);
        guest.shakeHands();
        guest.expect("guest-ping");
        for (int mebibytes = 0; mebibytes < 45; mebibytes++) {
            guest.say("[".repeat(1 << 20));
        }
        assertFails(ping, Reason.FAILED, "makes no sense");
        assertWorksAfterAHandshake();
    }

    @Test
    void theGuestsErrorsCannotSteerATerminal() {
        guest.setOpen(true);
        Future<?> run = beginToRun();
        guest.shakeHands();
        guest.expect("guest-exec");
        guest.answer("'error': {'desc': 'no\\u001b[2J\\nway" + "!".repeat(9999) + "'}");
        assertFails(run, Reason.FAILED, "in the guest: no?[2J; way");
        assertThat(run.exceptionNow().getMessage()).hasSizeLessThan(500);
    }

    @Test
    void aShutdownThatEndsItsOwnProgramHasWorked() {
        assertThat(shutDownWithError("child process has terminated abnormally")).succeedsWithin(Duration.ofMinutes(1));
    }

    @Test
    void aShutdownWhoseProgramFailsIsAnError() {
        assertFails(shutDownWithError("child process has failed to shutdown"), Reason.FAILED, "failed to shutdown");
    }

    private Future<?> shutDownWithError(String text) {
        guest.setOpen(true);
        Future<?> shutdown = begin(agent::shutdown);
        guest.shakeHands();
        guest.serve("guest-ping", "{}");
        guest.expect("guest-shutdown");
        guest.answer("'error': {'desc': '" + text + "'}");
        return shutdown;
    }

    @Test
    void outputThatTheAgentHasCutOffIsAnError() {
        guest.setOpen(true);
        Future<?> run = beginToRun();
        guest.shakeHands();
        guest.serve("guest-exec", "{'pid': 7}");
        guest.serve("guest-exec-status", "{'exited': true, 'exitcode': 0, 'out-truncated': true}");
        assertFails(run, Reason.FAILED, "keeps only 16M");
    }

    @Test
    void aPausedMachineAndOneWithoutTheDriverSaySoAtOnce() {
        bench.machine().pause();
        assertThatThrownBy(agent::ping).hasMessageEndingWith("is paused; resume it first");
        bench.machine().resume();
        bench.machine().remove("agent", "guest-agent");
        assertThatThrownBy(agent::ping).hasMessageContaining("has no working guest-agent driver");
    }

    @Test
    void wordsThatNoProgramCanGetAreRefused() {
        assertThatThrownBy(() -> Program.of("echo", "a\0b")).isInstanceOf(BadInputException.class);
        assertThatThrownBy(() -> Program.of("echo", "\ud800")).isInstanceOf(BadInputException.class);
        assertThatThrownBy(() -> Program.of("env").withVariable("a=b", "c")).isInstanceOf(BadInputException.class);
    }
}
