package org.backplane.devices.boot;

import java.nio.ByteBuffer;
import java.util.List;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.engine.CpuState;

/** An ELF kernel that is started by Xen's x86/HVM direct boot ABI, with version 1 of {@code hvm_start_info}. */
record PvhKernel(List<Extent> extents, long entry) implements Kernel {
    private static final int XEN = 0x006e_6558; // "Xen"
    private static final int XEN_ELFNOTE_PHYS32_ENTRY = 18;
    private static final int XEN_HVM_START_MAGIC_VALUE = 0x336e_c578;
    private static final int MODULE_ENTRY_SIZE = 32;

    static PvhKernel read(ImageFile file) {
        Elf elf = Elf.read(file);
        long entry = elf.note(XEN, XEN_ELFNOTE_PHYS32_ENTRY)
                .orElseThrow(() -> file.refuse("is an ELF file with no PVH entry point and no Multiboot header;"
                        + " use the bzImage, or build the kernel with CONFIG_PVH"));
        return new PvhKernel(elf.extents(), entry);
    }

    @Override
    public String protocol() {
        return "PVH";
    }

    @Override
    public CpuState handOver(BootMemory memory, MemoryRange initrd) {
        List<BootMemory.Region> map = memory.map();
        ByteBuffer extras = BootMemory.newPage().putLong(initrd.address()).putLong(initrd.size());
        extras.position(MODULE_ENTRY_SIZE);
        map.forEach(region -> region.putInto(extras).putInt(0));
        memory.write(BootMemory.BOOT_EXTRAS, extras);

        int modules = initrd.size() == 0 ? 0 : 1;
        memory.write(
                BootMemory.BOOT_INFO,
                BootMemory.newPage()
                        .putInt(XEN_HVM_START_MAGIC_VALUE)
                        .putInt(1) // version
                        .putInt(0) // flags
                        .putInt(modules)
                        .putLong(modules == 0 ? 0 : BootMemory.BOOT_EXTRAS)
                        .putLong(BootMemory.COMMAND_LINE)
                        .putLong(memory.rsdp())
                        .putLong(BootMemory.BOOT_EXTRAS + MODULE_ENTRY_SIZE)
                        .putInt(map.size()));

        CpuState state = EntryStates.protectedMode(memory, entry);
        state.registers[CpuState.RBX] = BootMemory.BOOT_INFO;
        return state;
    }
}
