package org.backplane.frontends.shell;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Key;
import org.backplane.api.input.Pointer;
import org.backplane.frontends.common.Operator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of the scope {@code vm} that work a machine's keyboard and pointer. */
final class InputCommands {
    private static final int LONGEST_FILE = 1 << 20;
    private static final String X = "Pixels from the left of a screenshot.";
    private static final String Y = "Pixels from its top.";

    /** How fast to go. */
    static final class Pace {
        @Option(names = "--delay", paramLabel = "TIME", description = "The time after each key or move. Default: 10ms.")
        @Nullable
        String delay;
    }

    /** Which button to use. */
    static final class Button {
        enum Name {
            LEFT,
            RIGHT,
            MIDDLE
        }

        @Option(names = "--button", paramLabel = "BUTTON", description = "left, right or middle. Default: left.")
        String name = "left";

        int bit() {
            return switch (Key.choice("--button", "", Name.class).parse(name)) {
                case LEFT -> Pointer.LEFT;
                case RIGHT -> Pointer.RIGHT;
                case MIDDLE -> Pointer.MIDDLE;
            };
        }
    }

    private final Invocation call;

    InputCommands(Invocation call) {
        this.call = call;
    }

    @Command(description = "Type text on a machine's keyboard, which has the US layout.")
    void type(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(
                            index = "1",
                            arity = "0..1",
                            paramLabel = "TEXT",
                            description = "Typed as it is. vm:keys has the other keys.")
                    @Nullable
                    String text,
            @Option(names = "--file", paramLabel = "FILE", description = "Type this file in place of TEXT.") @Nullable
                    String file,
            @Option(names = "--enter", description = "Press Enter afterwards.") boolean enter,
            @Mixin Pace pace)
            throws IOException, InterruptedException {
        if ((text == null) == (file == null)) {
            throw new BadInputException("give either the text, in quotes, or --file");
        }
        operator(vm, pace).type((file == null ? text : read(file)) + (enter ? "\n" : ""));
    }

    @Command(description = "Press keys by their names, one after the other.")
    void keys(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(
                            index = "1..*",
                            arity = "1..*",
                            paramLabel = "KEY",
                            description = "Such as enter, tab, down, f2, ctrl-c or ctrl-alt-del.")
                    String[] keys,
            @Mixin Pace pace)
            throws InterruptedException {
        operator(vm, pace).press(keys);
    }

    @Command(description = "Move a machine's pointer to a pixel.")
    void point(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "X", description = X) int x,
            @Parameters(paramLabel = "Y", description = Y) int y,
            @Option(names = "--by", description = "Move the mouse by X and Y from where it is.") boolean by,
            @Mixin Pace pace)
            throws InterruptedException {
        if (by) {
            operator(vm, pace).moveBy(x, y);
        } else {
            operator(vm, pace).moveTo(x, y);
        }
    }

    @Command(description = "Click on a pixel, or where the pointer is.")
    void click(
            @Parameters(index = "0", paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(index = "1", arity = "0..1", paramLabel = "X", description = X) @Nullable Integer x,
            @Parameters(index = "2", arity = "0..1", paramLabel = "Y", description = Y) @Nullable Integer y,
            @Option(names = "--double", description = "Click twice.") boolean twice,
            @Mixin Button button,
            @Mixin Pace pace)
            throws InterruptedException {
        int bit = button.bit();
        Operator operator = operator(vm, pace);
        if (x != null) {
            if (y == null) {
                throw new BadInputException("a place needs both X and Y");
            }
            operator.moveTo(x, y);
        }
        operator.click(bit);
        if (twice) {
            operator.click(bit);
        }
    }

    @Command(description = "Hold a button on the way from one pixel to another.")
    void drag(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "X", description = X) int x,
            @Parameters(paramLabel = "Y", description = Y) int y,
            @Parameters(paramLabel = "TO-X", description = "Where to let go.") int toX,
            @Parameters(paramLabel = "TO-Y") int toY,
            @Mixin Button button,
            @Mixin Pace pace)
            throws InterruptedException {
        operator(vm, pace).drag(button.bit(), x, y, toX, toY);
    }

    @Command(description = "Turn a machine's mouse wheel.")
    void scroll(
            @Parameters(paramLabel = "VM", description = VmCommands.VM) String vm,
            @Parameters(paramLabel = "NOTCHES", description = "Up, or down if it is negative.") int notches,
            @Mixin Pace pace)
            throws InterruptedException {
        operator(vm, pace).scroll(notches);
    }

    private Operator operator(String vm, Pace pace) {
        Operator operator = new Operator(call.machine(vm));
        return pace.delay == null
                ? operator
                : operator.delay(Key.duration("--delay", "").parse(pace.delay));
    }

    private String read(String file) throws IOException {
        Path path = call.session().currentDir().resolve(file);
        if (!Files.isRegularFile(path) || Files.size(path) > LONGEST_FILE) {
            throw new BadInputException("cannot type " + file + ": it must be a regular file of at most 1 MiB");
        }
        return new String(Files.readAllBytes(path), StandardCharsets.UTF_8);
    }
}
