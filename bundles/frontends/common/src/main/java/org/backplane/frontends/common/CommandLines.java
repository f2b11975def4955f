package org.backplane.frontends.common;

import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.List;
import java.util.Objects;
import org.backplane.api.config.BadInputException;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** How all our commands read their words, and how they fail. */
public final class CommandLines {
    private CommandLines() {}

    /** Makes a parser take words as they are: {@code @} names no file, and of a repeated option the last one counts. */
    public static CommandLine configure(CommandLine parser) {
        return parser.setExpandAtFiles(false).setOverwrittenOptionsAllowed(true);
    }

    /** 2 if the user's words or files were wrong, and otherwise 1. */
    public static int exitStatus(Throwable failure) {
        return failure instanceof BadInputException || failure instanceof ParameterException
                ? ExitCode.USAGE
                : ExitCode.SOFTWARE;
    }

    /** A failure in a line. The JDK's file errors name only the file, so they get their cause spelled out. */
    public static String describe(Throwable failure) {
        return switch (failure) {
            case ParameterException e -> e.getMessage() + hint(e);
            case UncheckedIOException e -> describe(Objects.requireNonNull(e.getCause()));
            case NoSuchFileException e -> e.getFile() + ": no such file or folder";
            case AccessDeniedException e -> e.getFile() + ": permission denied";
            case NotDirectoryException e -> e.getFile() + ": not a folder";
            case FileAlreadyExistsException e -> e.getFile() + ": a file is in the way";
            default -> Objects.requireNonNullElseGet(failure.getMessage(), failure::toString);
        };
    }

    private static String hint(ParameterException failure) {
        List<String> near = failure instanceof UnmatchedArgumentException e ? e.getSuggestions() : List.of();
        String help = "'" + failure.getCommandLine().getCommandSpec().qualifiedName() + " --help'";
        return near.isEmpty() ? "; see " + help : "; did you mean " + String.join(" or ", near) + "? See " + help;
    }
}
