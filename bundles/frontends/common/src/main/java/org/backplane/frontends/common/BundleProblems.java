package org.backplane.frontends.common;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Says in a line why a bundle did not install or start. Felix takes several hundred characters for it. */
public final class BundleProblems {
    private static final Pattern MISSING_PACKAGE = Pattern.compile(
            "\\(osgi\\.wiring\\.package=([^)]+)\\)(?:\\(version>=([^)]+)\\)(?:\\(!\\(version>=([^)]+)\\)\\))?)?");
    private static final Pattern MISSING_OTHER = Pattern.compile("missing requirement \\[.*?\\)] (\\S+; \\S+)");

    private BundleProblems() {}

    /** The root cause in the stack trace that Declarative Services keep of a component that failed. */
    public static String describeActivation(String stackTrace) {
        List<String> causes =
                stackTrace.lines().filter(line -> !line.startsWith("\t")).toList();
        return "its component could not be activated: " + causes.getLast().replaceFirst("^Caused by: ", "");
    }

    public static String describe(Throwable failure) {
        String message = CommandLines.describe(failure);
        Matcher imported = MISSING_PACKAGE.matcher(message);
        if (message.contains("missing requirement") && imported.find()) {
            String range = imported.group(2) == null
                    ? ""
                    : imported.group(3) == null
                            ? " " + imported.group(2) + " or later"
                            : " [" + imported.group(2) + "," + imported.group(3) + ")";
            return "it imports the package " + imported.group(1) + range
                    + ", which no running bundle exports; embed it, or deploy a bundle that has it";
        }
        Matcher required = MISSING_OTHER.matcher(message);
        if (required.find()) {
            return "it requires " + required.group(1) + ", which nothing here provides";
        }
        Throwable cause = failure.getCause();
        return message.startsWith("Activator") && cause != null ? "its activator threw " + cause : message;
    }
}
