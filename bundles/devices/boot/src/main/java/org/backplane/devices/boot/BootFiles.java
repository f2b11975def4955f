package org.backplane.devices.boot;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.backplane.api.board.BoardContext;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.device.DeviceContext;

/** A kernel, its initrd and its command line, which are open and known to fit in the machine. */
final class BootFiles {
    private static final int PAGE_SIZE = 4096;
    private static final long MIB = 1 << 20;

    private final BoardContext board;
    private final BootMemory memory;
    private final Kernel kernel;
    private final Optional<Extent> initrd;
    private final byte[] commandLine;

    BootFiles(DeviceContext context, Path kernelPath, UnpackedKernels unpacked) {
        Config config = context.config();
        board = context.board();
        memory = new BootMemory(context.memory(), board.ram(), context.offers());
        ImageFile file = ImageFile.open(context, "kernel", kernelPath);
        kernel = recognise(file, context, unpacked);
        initrd = place(file, config.find(DirectBootType.INITRD).map(path -> ImageFile.open(context, "initrd", path)));
        commandLine = kernel.commandLine(config.get(DirectBootType.APPEND)).getBytes(UTF_8);
        if (commandLine.length > kernel.commandLineLimit()) {
            throw new BadInputException("the kernel's command line has %d bytes, and this kernel takes at most %d"
                    .formatted(commandLine.length, kernel.commandLineLimit()));
        }
        context.info("protocol", kernel::protocol);
    }

    /** Puts them in RAM, and points the CPU at the kernel. */
    void load() {
        for (Extent extent : kernel.extents()) {
            memory.load(extent);
            board.shareModule("kernel", extent.address(), extent.memorySize());
        }
        initrd.ifPresent(memory::load);
        memory.writeText(BootMemory.COMMAND_LINE, commandLine);
        board.startAt(kernel.handOver(memory, initrd.map(Extent::range).orElse(new MemoryRange(0, 0))));
    }

    private static Kernel recognise(ImageFile file, DeviceContext context, UnpackedKernels unpacked) {
        if (BzImage.isOne(file)) {
            BzImage packed = BzImage.read(file);
            return context.config().get(DirectBootType.UNPACK)
                    ? unpacked.open(context, packed).map(packed::unpackedAs).orElse(packed)
                    : packed;
        }
        Optional<Kernel> multiboot = MultibootImage.find(file);
        if (multiboot.isPresent()) {
            return multiboot.get();
        }
        if (Elf.isOne(file)) {
            return PvhKernel.read(file);
        }
        throw file.refuse(file.size() == 0 ? "is empty" : "is not a bzImage, a PVH ELF or a Multiboot image");
    }

    /** Checks that everything fits, and puts the initrd as high as the kernel can reach it. */
    private Optional<Extent> place(ImageFile kernelFile, Optional<ImageFile> initrdFile) {
        List<Extent> extents = kernel.extents();
        for (Extent extent : extents) {
            if (extent.address() < BootMemory.HIGH_MEMORY && extent.range().end() > BootMemory.COMMAND_LINE) {
                throw kernelFile.refuse(
                        "asks for address 0x%x, where boot data and the BIOS area lie".formatted(extent.address()));
            }
        }
        long initrdRoom = alignUp(initrdFile.map(ImageFile::size).orElse(0L), PAGE_SIZE);
        long needed = alignUp(Math.max(kernel.end(), BootMemory.HIGH_MEMORY), PAGE_SIZE) + initrdRoom;
        String doesNotFit = (initrdFile.isPresent() ? "and its initrd do" : "does") + " not fit in ";
        if (needed > kernel.addressLimit()) {
            throw kernelFile.refuse(
                    doesNotFit + "the first %dM of RAM, as they must".formatted(kernel.addressLimit() / MIB));
        }
        if (needed > memory.lowRamEnd()) {
            throw kernelFile.refuse(doesNotFit
                    + "%dM of RAM; give the machine more than %dM"
                            .formatted(memory.lowRamEnd() / MIB, Math.ceilDiv(needed, MIB)));
        }
        long top = Math.min(memory.lowRamEnd(), kernel.addressLimit()) & -PAGE_SIZE;
        return initrdFile.map(file -> file.extent(0, file.size(), top - initrdRoom, file.size()));
    }

    private static long alignUp(long value, long alignment) {
        return (value + alignment - 1) & -alignment;
    }
}
