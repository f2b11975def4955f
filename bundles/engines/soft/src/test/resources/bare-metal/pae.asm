; PAE paging.
%include "harness.inc"

ENTRY_SIZE equ 8
EFER_MODE equ 0
PAGE_DIRECTORY_ENTRY equ DIRECTORY + (PAGE >> 21) * ENTRY_SIZE

%macro paging_case 1
    case %1
    map_with_wide_entries P
    mov eax, PDPT
    mov cr3, eax
    set_bits cr4, CR4_PAE
    set_bits cr0, CR0_PG
%endmacro

%include "pages.inc"

paging_case "the PDPTEs are read when CR3 is loaded, and not again"
    unlike_qemu
    mov dword [PDPT + 8], DIRECTORY | P
    flush
    mov dword [PDPT + 8], 0
    invlpg [0x40000000]
    mov eax, [0x40000000]
    completes

paging_case "a reserved bit in a PDPTE makes loading CR3 fault"
    unlike_qemu
    mov dword [PDPT + 32], DIRECTORY | P
    mov dword [PDPT + 40], DIRECTORY | P | W
    mov eax, PDPT + 32
    faults GP, 0, mov cr3, eax
    expect cr3, PDPT

end_of_cases
