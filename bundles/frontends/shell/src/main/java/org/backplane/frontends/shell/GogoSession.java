package org.backplane.frontends.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.apache.felix.gogo.runtime.CommandNotFoundException;
import org.apache.felix.gogo.runtime.CommandSessionImpl;
import org.apache.felix.gogo.runtime.EOFError;
import org.apache.felix.gogo.runtime.Parser;
import org.apache.felix.gogo.runtime.SyntaxError;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Converter;
import org.apache.felix.service.command.Job;
import org.backplane.frontends.common.BundleProblems;
import org.backplane.frontends.common.CommandLines;
import org.backplane.frontends.common.SecretOptions;
import org.backplane.frontends.common.Shell;
import org.backplane.frontends.common.Shell.Completion;
import org.backplane.frontends.common.Shell.Outcome;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.ExitCode;

/** One user's Gogo session. Unlike Gogo's own shell it keeps no last result or exception, which would pin a bundle. */
final class GogoSession implements Shell.Session {
    /** The variable in which {@code vm:console} leaves the machine's name. */
    static final String CONSOLE_REQUEST = ".console";

    private static final Logger LOG = LoggerFactory.getLogger(GogoSession.class);

    /** Where a command without a scope is looked for, so that {@code start} is still Gogo's. */
    private static final List<String> SCOPES = List.of("gogo", "felix", "vm", "pdm");

    private final CommandProcessor processor;
    private final Commands commands;
    private final BundleContext system;

    private final PrintStream out;
    private final PrintStream err;
    private CommandSession session;
    private StaleVariables staleVariables;
    private volatile int lastStatus;
    private @Nullable Thread runner;
    private boolean closed;

    GogoSession(
            CommandProcessor processor,
            Commands commands,
            BundleContext system,
            Path directory,
            OutputStream out,
            OutputStream err) {
        this.out = new PrintStream(out, true, UTF_8);
        this.err = new PrintStream(err, true, UTF_8);
        this.processor = processor;
        this.commands = commands;
        this.system = system;
        begin(directory);
    }

    private void begin(Path directory) {
        session = processor.createSession(InputStream.nullInputStream(), unclosable(out), unclosable(err));
        session.currentDir(directory);
        session.put("SCOPE", String.join(":", SCOPES) + ":*");
        session.put("GREP_COLORS", "mt=");
        session.setJobListener((job, before, status) -> {
            if (before == Job.Status.Foreground
                    && status == Job.Status.Done
                    && job.parent() == null
                    && job.result() != null) {
                lastStatus = job.result().error();
            }
        });
        staleVariables = new StaleVariables(session);
        system.addBundleListener(staleVariables);
    }

    private static OutputStream unclosable(OutputStream stream) {
        return new PrintStream(stream, true, UTF_8) {
            @Override
            public void close() {}
        };
    }

    @Override
    public Outcome execute(String line) {
        try {
            new Parser(line).program();
            lastStatus = ExitCode.OK;
            Object result = interruptibly(line);
            if (result != null) {
                String text = session.format(result, Converter.INSPECT).toString();
                out.print(text.isEmpty() || text.endsWith("\n") ? text : text + "\n");
            }
            return session.put(CONSOLE_REQUEST, null) instanceof String machine
                    ? new Outcome.ShowConsole(machine)
                    : new Outcome.Done(lastStatus);
        } catch (EOFError e) {
            return new Outcome.Unfinished();
        } catch (CommandNotFoundException e) {
            return fail("there is no command '" + e.getCommand() + "'; help lists them", ExitCode.USAGE);
        } catch (SyntaxError e) {
            return fail("column " + e.column() + ": " + e.getMessage(), ExitCode.USAGE);
        } catch (InterruptedException | CancellationException e) {
            return fail("interrupted", ExitCode.SOFTWARE);
        } catch (Exception e) {
            LOG.info("This failed: {}", SecretOptions.withoutSecret(line), e);
            return fail(BundleProblems.describe(e), CommandLines.exitStatus(e));
        } finally {
            session.put(CONSOLE_REQUEST, null);
            session.put("pipe-exception", null);
        }
    }

    private @Nullable Object interruptibly(String line) throws Exception {
        setRunner(Thread.currentThread());
        try {
            return session.execute(Escapes.addTo(line));
        } catch (InterruptedException e) {
            abandonJobs();
            throw e;
        } finally {
            setRunner(null);
            Thread.interrupted();
        }
    }

    /** Interrupting a job can close its session's channels, or leave it stuck, so the variables move to a new one. */
    private synchronized void abandonJobs() {
        if (closed) {
            return;
        }
        CommandSession old = session;
        old.setJobListener(null);
        end();
        begin(old.currentDir());
        if (old instanceof CommandSessionImpl variables) {
            variables.getVariables().forEach(session::put);
        }
    }

    private synchronized void setRunner(@Nullable Thread thread) {
        runner = thread;
    }

    private Outcome fail(String message, int status) {
        err.println(message);
        return new Outcome.Done(status);
    }

    @Override
    public List<Completion> complete(List<String> words) {
        return new Completer(commands, system, session).complete(words);
    }

    @Override
    public synchronized void interrupt() {
        if (runner != null) {
            runner.interrupt();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        end();
    }

    private void end() {
        session.close();
        try {
            system.removeBundleListener(staleVariables);
        } catch (IllegalStateException e) {
            LOG.debug("The framework stopped before this session", e);
        }
    }

    @SuppressWarnings("unchecked")
    static Set<String> commandNames(CommandSession session) {
        return (Set<String>) session.get(CommandSessionImpl.COMMANDS);
    }

    /** The command that a name with or without a scope stands for. */
    static Optional<String> fullName(CommandSession session, String name) {
        Set<String> all = commandNames(session);
        return Stream.concat(
                        Stream.concat(Stream.of(name), SCOPES.stream().map(scope -> scope + ":" + name)),
                        all.stream().filter(command -> command.endsWith(":" + name)))
                .filter(all::contains)
                .findFirst();
    }
}
