package org.backplane.api.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A setting that a type declares: its name, its meaning, how its text is read, and its default. A key is required until
 * {@link #orElse} or {@link #optional} says otherwise.
 */
public final class Key<T> {
    private final String name;
    private final String description;
    private final String syntax;
    private final Function<String, T> parser;
    private final @Nullable String defaultText;
    private final boolean required;

    private Key(
            String name,
            String description,
            String syntax,
            Function<String, T> parser,
            @Nullable String defaultText,
            boolean required) {
        this.name = name;
        this.description = description;
        this.syntax = syntax;
        this.parser = parser;
        this.defaultText = defaultText;
        this.required = required;
    }

    /**
     * A key of any type.
     *
     * @param syntax what to write, for help and errors, such as "a MAC address"
     * @param parser refuses text with {@link IllegalArgumentException}, or with {@link BadInputException} to say more
     */
    public static <T> Key<T> of(String name, String description, String syntax, Function<String, T> parser) {
        return new Key<>(name, description, syntax, parser, null, true);
    }

    public static Key<String> text(String name, String description) {
        return of(name, description, "text", text -> text);
    }

    public static Key<Path> path(String name, String description) {
        return of(name, description, "a path", text -> {
            if (text.isEmpty()) {
                throw new IllegalArgumentException();
            }
            return Path.of(text);
        });
    }

    /** A byte count, as {@link Sizes} reads it. */
    public static Key<Long> size(String name, String description) {
        return of(name, description, "a size", Sizes::parse);
    }

    /** A byte count from {@code min} to {@code max}. */
    public static Key<Long> size(String name, String description, long min, long max) {
        return of(name, description, "a size from " + Sizes.format(min) + " to " + Sizes.format(max), text -> {
            long size = Sizes.parse(text);
            Quantities.require(size >= min && size <= max);
            return size;
        });
    }

    /** A time of up to an hour. */
    public static Key<Duration> duration(String name, String description) {
        return of(
                name,
                description,
                "a time of up to an hour with its unit, such as 500us, 20ms or 1.5s",
                Quantities::duration);
    }

    /** A chance from 0 to 1, which is 0 by default. */
    public static Key<Double> chance(String name, String description) {
        return chance(name, description, "");
    }

    /** The same, which means {@code bare} when it is named without a value. */
    public static Key<Double> chance(String name, String description, String bare) {
        return of(
                        name,
                        description,
                        "a chance such as 5% or 0.05",
                        text -> Quantities.chance(text.isEmpty() ? bare : text))
                .orElse("0");
    }

    /** A switch that is off by default. Naming it without a value turns it on. */
    public static Key<Boolean> flag(String name, String description) {
        return of(name, description, "on or off", Key::parseFlag).orElse("off");
    }

    /** A whole number from {@code min} to {@code max}, in decimal or after {@code 0x}. */
    public static Key<Long> number(String name, String description, long min, long max) {
        return of(name, description, "a number from " + min + " to " + max, text -> {
            boolean hex = text.regionMatches(true, 0, "0x", 0, 2);
            long value = hex ? Long.parseUnsignedLong(text.substring(2), 16) : Long.parseLong(text);
            if (value < min || value > max) {
                throw new IllegalArgumentException();
            }
            return value;
        });
    }

    /** One of an enum's constants, which users write in lower case with hyphens. */
    public static <E extends Enum<E>> Key<E> choice(String name, String description, Class<E> type) {
        Map<String, E> choices = new LinkedHashMap<>();
        for (E constant : EnumSet.allOf(type)) {
            choices.put(constant.name().toLowerCase(Locale.ROOT).replace('_', '-'), constant);
        }
        return of(
                name,
                description,
                "one of " + String.join(", ", choices.keySet()),
                text -> Optional.ofNullable(choices.get(text.toLowerCase(Locale.ROOT)))
                        .orElseThrow(IllegalArgumentException::new));
    }

    /** This key with a default, written as a user would write it. */
    public Key<T> orElse(String defaultText) {
        parse(defaultText);
        return new Key<>(name, description, syntax, parser, defaultText, false);
    }

    /** This key with no default and no need to be given. Read it with {@link Config#find}. */
    public Key<T> optional() {
        return new Key<>(name, description, syntax, parser, null, false);
    }

    public String name() {
        return name;
    }

    public String description() {
        return description;
    }

    public String syntax() {
        return syntax;
    }

    public Optional<String> defaultText() {
        return Optional.ofNullable(defaultText);
    }

    public boolean required() {
        return required;
    }

    /**
     * Reads a value.
     *
     * @throws BadInputException naming this key and what it takes
     */
    public T parse(String text) {
        try {
            return parser.apply(text);
        } catch (BadInputException e) {
            throw new BadInputException(name + ": " + e.getMessage(), e);
        } catch (IllegalArgumentException e) {
            throw new BadInputException(name + " must be " + syntax + ", not '" + text + "'", e);
        }
    }

    private static boolean parseFlag(String text) {
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "", "on", "true", "yes", "1" -> true;
            case "off", "false", "no", "0" -> false;
            default -> throw new IllegalArgumentException();
        };
    }
}
