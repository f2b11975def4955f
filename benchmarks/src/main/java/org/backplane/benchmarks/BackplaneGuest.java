package org.backplane.benchmarks;

import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Path;
import java.util.UUID;
import org.backplane.frontends.common.Shell;
import org.backplane.launcher.Home;
import org.backplane.launcher.RunDirectory;
import org.backplane.launcher.control.ControlClient;
import org.backplane.testing.Result;

/** A guest of {@code backplane run}. Commands go over the control socket, so that none pays for a JVM's start. */
final class BackplaneGuest implements LiveGuest {
    private final BackplaneSide side;
    private final Home home;
    private final Run run;
    private final Prompt prompt;

    BackplaneGuest(BackplaneSide side, Path home, Run run) {
        this.side = side;
        this.home = new Home(home);
        this.run = run;
        prompt = run.prompt();
    }

    @Override
    public Run run() {
        return run;
    }

    @Override
    public Prompt prompt() {
        return prompt;
    }

    Shell shell() throws IOException {
        return new ControlClient(RunDirectory.list(home).getFirst().controlSocket());
    }

    String execute(String line) throws IOException {
        return Result.ofShell(shell(), line).text();
    }

    @Override
    public void save(Path file) throws IOException {
        execute("vm:save default '" + file + "'");
    }

    @Override
    public void inflateBalloon(int mebibytes) throws IOException {
        execute("gmm:balloon default " + mebibytes);
    }

    @Override
    public Migration prepareMigration() throws IOException, InterruptedException {
        String address = Integer.toString(Run.freePort());
        String secret = UUID.randomUUID().toString();
        Run target = side.continueMachine(side.newHome(), "--receive", address, "--secret", secret);
        target.awaitMessage("waiting for a machine");
        Prompt arrival = target.prompt();
        return new Migration() {
            @Override
            public double send() throws IOException {
                String report = execute("vm:migrate default %s --secret %s --json".formatted(address, secret));
                return JsonParser.parseString(report)
                        .getAsJsonObject()
                        .get("downtimeMillis")
                        .getAsDouble();
            }

            @Override
            public Prompt arrival() {
                return arrival;
            }

            @Override
            public void close() throws IOException {
                target.close();
            }
        };
    }

    @Override
    public void close() throws IOException {
        run.close();
    }
}
