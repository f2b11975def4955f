package org.backplane.benchmarks;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.guest.CommandChannel;
import org.backplane.api.guest.DemoGuest;

/** QEMU's software CPU with its default model, on the same kernel, initramfs, command line and size of RAM. */
record QemuSide(Guests guests, Path scratch) implements Side.Emulator {
    @Override
    public String name() {
        return "qemu";
    }

    @Override
    public Run boot(String moreKernelArguments) throws IOException, InterruptedException {
        return new Run(command(guests.with(List.of()), moreKernelArguments, "stdio"), scratch);
    }

    @Override
    public LiveGuest launch(int mebibytes) throws IOException, InterruptedException {
        return new QemuGuest(this, mebibytes);
    }

    @Override
    public LiveGuest restore(Path file, int mebibytes) throws IOException, InterruptedException {
        return QemuGuest.restore(this, mebibytes, file);
    }

    @Override
    public Run bootWithDisk(List<String> packages, Path image) throws IOException, InterruptedException {
        ProcessBuilder qemu = command(guests.with(packages), "", "stdio");
        qemu.command()
                .addAll(List.of(
                        "-drive",
                        "if=virtio,format=raw,file=" + image.toString().replace(",", ",,")));
        return new Run(qemu, scratch);
    }

    @Override
    public Run bootWithNat(List<String> packages) throws IOException, InterruptedException {
        ProcessBuilder qemu = command(guests.with(packages), "", "stdio");
        qemu.command()
                .addAll(List.of("-netdev", "user,id=nat,ipv6=off", "-device", "virtio-net-pci,netdev=nat,romfile="));
        return new Run(qemu, scratch);
    }

    /** 9p with the largest messages that virtio carries, and otherwise as it comes. */
    @Override
    public LiveGuest launchWithShare(Path folder) throws IOException, InterruptedException {
        String share = "local,mount_tag=share,security_model=none,path="
                + folder.toString().replace(",", ",,");
        return new QemuGuest(this, 512, "-virtfs", share)
                .prepare(
                        "modprobe -a virtio_pci 9pnet_virtio 9p && mkdir -p %1$s && mount -t 9p -o trans=virtio,msize=512000 share %1$s"
                                .formatted(SHARE));
    }

    /** The standard card, which Linux drives with bochs. The demo guest starts no shell on it by itself. */
    @Override
    public LiveGuest launchWithVnc(int port, String password) throws IOException, InterruptedException {
        return new QemuGuest(
                        this,
                        512,
                        "-device",
                        "VGA,xres=1024,yres=768",
                        "-object",
                        "secret,id=vnc,data=" + password,
                        "-vnc",
                        "127.0.0.1:%d,password-secret=vnc".formatted(port - 5900))
                .prepare("setsid setsid /usr/libexec/backplane/screen");
    }

    /** Starts the plain demo guest with more options, which override the usual ones. */
    Run start(List<String> options) throws IOException, InterruptedException {
        ProcessBuilder qemu = command(guests.with(List.of()), "", "stdio");
        qemu.command().addAll(options);
        return new Run(qemu, scratch);
    }

    @Override
    public Run startScript(List<String> packages, String script, Path input) throws IOException, InterruptedException {
        DemoGuest guest = guests.with(packages);
        CommandChannel channel = guest.openCommandChannel();
        ProcessBuilder qemu = command(guest, channel.kernelArguments(), "null");
        List<Path> sockets = new ArrayList<>();
        for (ConfigNode uart : channel.devices()) {
            String socket = value(uart.children().getFirst().children().getFirst(), "path");
            String id = "port" + sockets.size();
            qemu.command()
                    .addAll(List.of(
                            "-chardev",
                            "socket,id=%s,server=on,wait=off,path=%s".formatted(id, socket.replace(",", ",,")),
                            "-device",
                            "isa-serial,chardev=%s,iobase=%s,irq=%s"
                                    .formatted(id, value(uart, "port"), value(uart, "irq"))));
            sockets.add(Path.of(socket));
        }
        Run run = new Run(qemu, scratch);
        Pipe pipe = Pipe.open();
        run.listenTo(Channels.newInputStream(pipe.source()));
        Thread.ofPlatform().start(() -> {
            try (channel;
                    InputStream in = Files.newInputStream(input);
                    OutputStream out = Channels.newOutputStream(pipe.sink())) {
                // QEMU creates its sockets early, and they listen long before it has loaded the kernel.
                do {
                    Thread.sleep(100);
                } while (run.process().isAlive() && !sockets.stream().allMatch(Files::exists));
                channel.run(List.of("sh", "-c", script), in, out, System.err);
            } catch (IOException | InterruptedException e) {
                System.err.println("lost QEMU's guest: " + e);
            }
        });
        return run;
    }

    private static ProcessBuilder command(DemoGuest guest, String moreKernelArguments, String console) {
        ProcessBuilder qemu = new ProcessBuilder("qemu-system-x86_64", "-accel", "tcg", "-nodefaults", "-no-reboot");
        qemu.command().addAll(List.of("-display", "none", "-serial", console, "-m", guest.defaultMemory() + "B"));
        qemu.command()
                .addAll(List.of(
                        "-kernel",
                        guest.kernel().toString(),
                        "-initrd",
                        guest.initrd().toString()));
        qemu.command().addAll(List.of("-append", guest.commandLine() + " " + moreKernelArguments));
        return qemu;
    }

    private static String value(ConfigNode node, String key) {
        return Objects.requireNonNull(node.values().get(key), key);
    }
}
