; 32-bit paging.
%include "harness.inc"

ENTRY_SIZE equ 4
PAGE_DIRECTORY_ENTRY equ DIRECTORY + (PAGE >> 22) * ENTRY_SIZE

%macro paging_case 1
    case %1
    mov dword [DIRECTORY], P | W | U | LARGE
    mov dword [PAGE_DIRECTORY_ENTRY], TABLE | P | W | U
    mov dword [TABLE], DATA | P | W | U
    mov dword [TABLE + 4], (DATA + 0x1000) | P | W | U
    mov dword [TABLE + 8], 0
    mov eax, DIRECTORY
    mov cr3, eax
    set_bits cr4, CR4_PSE
    set_bits cr0, CR0_PG
%endmacro

%include "pages.inc"

paging_case "virtual-8086 mode counts as ring 3"
    mov edi, PDPT
    mov eax, P | W | U
%$next_page:
    stosd
    add eax, 0x1000
    cmp edi, PDPT + 0x1000
    jb %$next_page
    mov dword [DIRECTORY], PDPT | P | W | U
    clear_bits PDPT + (DATA >> 12) * ENTRY_SIZE, U
    to_v86
    faults PF, P | U, mov al, [0]

end_of_cases
