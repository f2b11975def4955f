package org.backplane.launcher.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.layout.TTLLLayout;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import java.io.ByteArrayOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Everything goes to this process's log file, and a warning or an error also to standard error, as one line. */
final class Log {
    private static final Duration KEPT = Duration.ofDays(14);
    private static final Pattern FILE_NAME = Pattern.compile("backplane-\\d{8}T\\d{6}Z-\\d+\\.log");

    private final LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
    private final Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
    private final PrintStream errors;
    private @Nullable Path file;

    Log(PrintStream errors) {
        this.errors = errors;
        root.detachAndStopAllAppenders();
        root.setLevel(Level.toLevel(System.getProperty("backplane.log"), Level.INFO));
        AppenderBase<ILoggingEvent> warnings = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                if (event.getLevel().isGreaterOrEqual(Level.WARN)) {
                    errors.println("backplane: " + event.getFormattedMessage().replaceAll("\\s*\\R\\s*", " "));
                }
            }
        };
        warnings.setContext(context);
        warnings.start();
        root.addAppender(warnings);
    }

    Optional<Path> file() {
        return Optional.ofNullable(file);
    }

    void openFile(Path folder) throws IOException {
        deleteOldFiles(folder);
        String time = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
        Path path = folder.resolve("backplane-" + time.replace("-", "").replace(":", "") + "-"
                + ProcessHandle.current().pid() + ".log");
        TTLLLayout layout = new TTLLLayout();
        layout.setContext(context);
        layout.start();
        LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
        encoder.setLayout(layout);
        encoder.setCharset(UTF_8);
        OutputStreamAppender<ILoggingEvent> appender = new OutputStreamAppender<>();
        appender.setContext(context);
        appender.setEncoder(encoder);
        appender.setOutputStream(new FileOutputStream(path.toFile(), true));
        appender.start();
        root.addAppender(appender);
        file = path;
    }

    private void deleteOldFiles(Path folder) throws IOException {
        long oldest = Instant.now().minus(KEPT).toEpochMilli();
        try (Stream<Path> files = Files.list(folder)) {
            files.filter(path ->
                            FILE_NAME.matcher(path.getFileName().toString()).matches())
                    .map(Path::toFile)
                    .filter(old -> old.lastModified() < oldest)
                    .forEach(old -> root.debug("Deleted {}: {}", old, old.delete()));
        }
    }

    /**
     * Keeps standard output for the guest. What a bundle prints goes to standard error, but the frames of a stack trace
     * go to the log alone.
     */
    void captureSystemStreams() {
        PrintStream captured = new PrintStream(new PrintedLines(context.getLogger("printed"), errors), true, UTF_8);
        System.setOut(captured);
        System.setErr(captured);
    }

    private static final class PrintedLines extends OutputStream {
        private static final Pattern STACK_FRAME = Pattern.compile("\\t+(at |\\.\\.\\. \\d+ ).*");

        private final Logger log;
        private final PrintStream errors;
        private final ByteArrayOutputStream pending = new ByteArrayOutputStream();

        PrintedLines(Logger log, PrintStream errors) {
            this.log = log;
            this.errors = errors;
        }

        @Override
        public void write(byte[] data, int offset, int length) {
            for (int i = 0; i < length; i++) {
                write(data[offset + i]);
            }
        }

        @Override
        public void write(int value) {
            if (value != '\n') {
                pending.write(value);
                return;
            }
            String line = pending.toString(UTF_8);
            pending.reset();
            log.info("{}", line);
            if (!STACK_FRAME.matcher(line).matches()) {
                errors.println(line);
            }
        }
    }
}
