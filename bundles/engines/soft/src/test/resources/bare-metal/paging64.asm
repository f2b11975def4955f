; Four-level paging.
%define LONG_MODE
%include "harness.inc"

ENTRY_SIZE equ 8
EFER_MODE equ EFER_LME | EFER_LMA
PAGE_DIRECTORY_ENTRY equ DIRECTORY + (PAGE >> 21) * ENTRY_SIZE

%macro paging_case 1
    case %1
%endmacro

%include "pages.inc"

case "the top level has no large pages"
    unlike_qemu
    mov qword [PML4 + 8], PDPT | P | LARGE
    mov rax, 1 << 39
    faults PF, P | RESERVED, mov eax, [rax]

case "an address that is not canonical raises #GP"
    mov rax, 1 << 47
    faults GP, 0, mov eax, [rax]

case "through RBP it raises #SS"
    unlike_qemu
    mov rbp, 1 << 47
    faults SS_, 0, mov eax, [rbp]

case "a jump to such an address faults at the jump"
    unlike_qemu
    mov rax, 1 << 47
    faults GP, 0, jmp rax

case "CR3 has no bits above the physical address"
    unlike_qemu
    mov rax, 1 << 60 | PML4
    faults GP, 0, mov cr3, rax

end_of_cases
