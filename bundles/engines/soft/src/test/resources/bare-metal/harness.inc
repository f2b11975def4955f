; Makes a Multiboot image of a list of cases. Each starts on a fresh machine in ring 0, does something, and ends in an
; interrupt, whose handler notes what happened and comes back to ring 0 for the checks. The image prints a line for each
; case to the serial port: its name, then a tab and the details for each check that failed.
; Define LONG_MODE before including this to get a 64-bit kernel.

%include "x86.inc"

ORIGIN          equ 0x100000
%define ADDRESS(label) ((label) - $$ + ORIGIN)

GDT             equ 0x1000
IDT             equ 0x2000
TSS             equ 0x3000
OTHER_TSS       equ 0x3400
LDT             equ 0x3800
DATA            equ 0x5000
KERNEL_STACK    equ 0x8f00
USER_STACK      equ 0x9f00
OTHER_STACK     equ 0xaf00
PML4            equ 0x10000
PDPT            equ 0x11000
DIRECTORY       equ 0x12000
TABLE           equ 0x13000
PAGE            equ 0x400000    ; Where TABLE's first entry is mapped. Its first two entries lead to DATA.

KERNEL_CODE     equ 0x08
KERNEL_DATA     equ 0x10
USER_CODE32     equ 0x18 | 3
USER_DATA       equ 0x20 | 3
USER_CODE64     equ 0x28 | 3
KERNEL_CODE32   equ 0x30
TSS_SELECTOR    equ 0x38
SPARE           equ 0x50        ; Descriptors for a case to fill in, with room for those of 16 bytes.
SPARE2          equ 0x60
SPARE3          equ 0x70
GDT_SIZE        equ 0x80

DONE            equ 0x30        ; The interrupt with which a case ends if nothing else happens.
SPARE_VECTOR    equ 0x31
VECTORS         equ 0x32
NO_CODE         equ -1

absolute 0x4000
resume:         resq 1
got:
.vector:        resq 1
.code:          resq 1
.ip:            resq 1
.cs:            resq 1
.flags:         resq 1
.sp:            resq 1
.ss:            resq 1
.frame:         resq 1          ; The handler's stack pointer, after any error code.
.live_flags:    resq 1
.live_ss:       resq 1
.ds:            resq 1
.es:            resq 1
actual:         resq 1
wanted:         resq 1

%ifdef LONG_MODE
    %define KERNEL_BITS 64
    %define WIDTH 8
    %define native qword
    %define xax rax
    %define xbx rbx
    %define xcx rcx
    %define xdx rdx
    %define xsi rsi
    %define xsp rsp
    %define USER_CODE USER_CODE64
    %define KERNEL_SEGMENT
%else
    %define KERNEL_BITS 32
    %define WIDTH 4
    %define native dword
    %define xax eax
    %define xbx ebx
    %define xcx ecx
    %define xdx edx
    %define xsi esi
    %define xsp esp
    %define USER_CODE USER_CODE32
    %define KERNEL_SEGMENT ss:
%endif

; descriptor selector, base, limit, attributes [, table]
%macro descriptor 4-5 GDT
    mov dword [%5 + ((%1) & ~7)], ((%2) & 0xffff) << 16 | ((%3) & 0xffff)
    mov dword [%5 + ((%1) & ~7) + 4], ((%2) & 0xff000000) | ((%3) & 0xf0000) | (%4) << 8 | ((%2) >> 16 & 0xff)
%endmacro

; gate address, selector, offset, attributes [, parameter count or stack index]
%macro gate 4-5 0
    mov dword [%1], (%2) << 16 | ((%3) & 0xffff)
    mov dword [%1 + 4], ((%3) & 0xffff0000) | (%4) << 8 | %5
%endmacro

%define IDT_ENTRY(vector) (IDT + (vector) * 2 * WIDTH)
%define HANDLER(vector) (ADDRESS(handlers) + (vector) * 16)
%define ACCESS_BYTE(selector) byte [GDT + ((selector) & ~7) + 5]
%define IDT_ACCESS_BYTE(vector) byte [IDT_ENTRY(vector) + 5]

%macro load 2
    mov ax, %2
    mov %1, ax
%endmacro

%macro set_bits 2
    mov xax, %1
    or xax, %2
    mov %1, xax
%endmacro

%macro set_flags 1
    pushf
    or dword [xsp], %1
    popf
%endmacro

%macro write_msr 2
    mov ecx, %1
    mov eax, (%2) & 0xffffffff
    mov edx, (%2) >> 32
    wrmsr
%endmacro

%macro case 1
    %ifctx case
        %$next_case:
        %pop
    %endif
    %push case
    %assign %$code_base 0
    call begin_case
    db 10, %1, 0
    mov native [resume], %$checks
%endmacro

; Marks a case in which QEMU 7.2 departs from the SDM, so that only the SDM vouches for it.
%macro unlike_qemu 0
    %ifdef QEMU
        jmp %$next_case
    %endif
%endmacro

; Goes on in ring 3: to_user [flags [, code selector]]
%macro to_user 0-2 0, USER_CODE
    load ds, USER_DATA
    mov es, ax
    push USER_DATA
    push USER_STACK
    push %1 | 2
    push %2
    push %%user
    %ifdef LONG_MODE
        iretq
    %else
        iretd
    %endif
%%user:
%endmacro

; Goes on in virtual-8086 mode, whose last segment reaches the start of this image: to_v86 [flags]
%macro to_v86 0-1 0
    %assign %$code_base 0xffff0
    push 0x44                   ; GS, FS, DS, ES and SS
    push 0x33
    push DATA >> 4
    push 0x11
    push 0
    push USER_STACK
    push %1 | VM | 2
    push 0xffff
    push %%v86 - %$code_base
    iretd
    bits 16
%%v86:
%endmacro

; expect register or memory, value [, mask]
%macro expect 2-3 -1
    push xax
    mov xax, %1
    and xax, %3
    mov [actual], xax
    mov xax, %2
    mov [wanted], xax
    pop xax
    %defstr %%text %1
    call compare
    db 9, %%text, " is ", 0
%endmacro

; Ends the action of a case, which has caused this interrupt somewhere: ends_in vector, error code
%macro ends_in 2
    int DONE
    bits KERNEL_BITS
%$checks:
    expect [got.vector], %1
    expect [got.code], %2
%endmacro

%macro completes 0
    ends_in DONE, NO_CODE
%endmacro

; faults vector, error code, instruction
%macro faults 3+
%%instruction:
    %3
    ends_in %1, %2
    expect [got.ip], %%instruction - %$code_base
%endmacro

; traps vector, instruction
%macro traps 2+
    %2
%%next:
    ends_in %1, NO_CODE
    expect [got.ip], %%next - %$code_base
%endmacro

%macro end_of_cases 0
%$next_case:
    %pop
    call begin_case
    db 10, "end", 10, 0
    out 0xf4, al
    hlt
%endmacro

section .text
org ORIGIN
bits 32
header:
    dd 0x1badb002, 1 << 16, -(0x1badb002 + (1 << 16)), header, ORIGIN, 0, 0, start

gdt_pointer:
    dw GDT_SIZE - 1
    dq GDT
idt_pointer:
    dw VECTORS * 2 * WIDTH - 1
    dq IDT

; Sets up tables for four-level or PAE paging: the first 2 MiB as they are, and PAGE. Anything is allowed on them.
%macro map_with_wide_entries 1
    mov edi, PML4
    mov ecx, 4 * 1024
    xor eax, eax
    rep stosd
    mov dword [PML4], PDPT | P | W | U
    mov dword [PDPT], DIRECTORY | %1
    mov dword [DIRECTORY], P | W | U | LARGE
    mov dword [DIRECTORY + (PAGE >> 21) * 8], TABLE | P | W | U
    mov dword [TABLE], DATA | P | W | U
    mov dword [TABLE + 8], (DATA + 0x1000) | P | W | U
%endmacro

start:
    mov esp, KERNEL_STACK
    mov al, 0xff                ; Mask the 8259s, so that cases may set IF.
    out 0x21, al
    out 0xa1, al
%ifdef LONG_MODE
    map_with_wide_entries P | W | U
    mov eax, PML4
    mov cr3, eax
    mov eax, CR4_PAE
    mov cr4, eax
    write_msr EFER, EFER_LME
    mov eax, CR0_PG | CR0_PE
    mov cr0, eax
    descriptor KERNEL_CODE, 0, 0xfffff, CODE | LONG
%else
    descriptor KERNEL_CODE, 0, 0xfffff, CODE | FLAT
%endif
    descriptor KERNEL_DATA, 0, 0xfffff, WRITABLE | FLAT
    lgdt [gdt_pointer]
    load ss, KERNEL_DATA
    jmp KERNEL_CODE:first_case

bits KERNEL_BITS
align 16
handlers:
%assign vector 0
%rep VECTORS
    %if vector != DF && (vector < TS || vector > PF) && vector != AC
        push NO_CODE
    %endif
    push vector
    jmp near note_interrupt
    align 16
    %assign vector vector + 1
%endrep

; Keeps the general registers for the checks.
note_interrupt:
    pushf
    pop native [KERNEL_SEGMENT got.live_flags]
    mov [KERNEL_SEGMENT got.ds], ds
    mov [KERNEL_SEGMENT got.es], es
    mov [KERNEL_SEGMENT got.live_ss], ss
    push xax
    xor eax, eax
    mov dr7, xax
    load ds, KERNEL_DATA
    mov es, ax
    pop xax
    pop native [got.vector]
    pop native [got.code]
    mov [got.frame], xsp
    pop native [got.ip]
    pop native [got.cs]
    pop native [got.flags]
    pop native [got.sp]
    pop native [got.ss]
    and native [got.cs], 0xffff
    and native [got.ss], 0xffff
    mov esp, KERNEL_STACK
    push 2
    popf
    jmp [resume]

; Prints the text that follows the call, and makes the machine fresh.
begin_case:
    pop xsi
    call print
    mov xbx, xsi
    mov esp, KERNEL_STACK
%ifdef LONG_MODE
    mov eax, CR4_PAE
    mov cr4, rax
    mov eax, CR0_PG | CR0_PE
    mov cr0, rax
    write_msr EFER, EFER_LME | EFER_LMA
    mov edi, TABLE
    mov ecx, 1024
    xor eax, eax
    rep stosd
    mov qword [PML4 + 8], 0
    mov qword [DIRECTORY], P | W | U | LARGE
    mov qword [DIRECTORY + (PAGE >> 21) * 8], TABLE | P | W | U
    mov dword [TABLE], DATA | P | W | U
    mov dword [TABLE + 8], (DATA + 0x1000) | P | W | U
    mov eax, PML4
    mov cr3, rax
%else
    mov eax, CR0_PE
    mov cr0, eax
    xor eax, eax
    mov cr4, eax
    write_msr EFER, 0
%endif
    mov edi, GDT
    mov ecx, (DATA + 0x2000 - GDT) / 4
    xor eax, eax
    rep stosd
    mov dr6, xax
    mov cr2, xax
    lldt ax
%ifdef LONG_MODE
    descriptor KERNEL_CODE, 0, 0xfffff, CODE | LONG
%else
    descriptor KERNEL_CODE, 0, 0xfffff, CODE | FLAT
    mov dword [TSS + TSS_SS0], KERNEL_DATA
%endif
    descriptor KERNEL_DATA, 0, 0xfffff, WRITABLE | FLAT
    descriptor USER_CODE32, 0, 0xfffff, CODE | FLAT | DPL3
    descriptor USER_DATA, 0, 0xfffff, WRITABLE | FLAT | DPL3
    descriptor USER_CODE64, 0, 0xfffff, CODE | LONG | DPL3
    descriptor KERNEL_CODE32, 0, 0xfffff, CODE | FLAT
    descriptor TSS_SELECTOR, TSS, 0xff, AVAILABLE_TSS
    mov dword [TSS + TSS_SP0], KERNEL_STACK
    mov word [TSS + TSS_IO_MAP], 0x100
    mov edi, IDT
    mov eax, handlers
.next_gate:
    mov [edi], eax
    mov [edi + 4], eax
    mov word [edi + 2], KERNEL_CODE
    mov word [edi + 4], INTERRUPT_GATE << 8
    add eax, 16
    add edi, 2 * WIDTH
    cmp edi, IDT_ENTRY(VECTORS)
    jb .next_gate
    or IDT_ACCESS_BYTE(DONE), DPL3
    lgdt [gdt_pointer]
    lidt [idt_pointer]
    mov ax, TSS_SELECTOR
    ltr ax
    load ss, KERNEL_DATA
    mov fs, ax
    mov gs, ax
    jmp xbx

; Prints the text that follows the call, and both values, if they differ.
compare:
    xchg xsi, [xsp]
    push xax
    push xdx
    mov xax, [actual]
    cmp xax, [wanted]
    jne .differ
.skip:
    lodsb
    test al, al
    jnz .skip
    jmp .return
.differ:
    call print
    push xsi
    mov esi, actual
    call print_number
    mov esi, .not
    call print
    mov esi, wanted
    call print_number
    pop xsi
.return:
    pop xdx
    pop xax
    xchg xsi, [xsp]
    ret
.not:
    db ", not ", 0

print:
    mov dx, 0x3f8
.next:
    lodsb
    test al, al
    jz .end
    out dx, al
    jmp .next
.end:
    ret

print_number:
    push xcx
    mov ecx, 2 * WIDTH
.digit:
    rol native [xsi], 4
    mov eax, [xsi]
    and eax, 15
    mov al, [.digits + eax]
    out dx, al
    loop .digit
    pop xcx
    ret
.digits:
    db "0123456789abcdef"

first_case:
    load ds, KERNEL_DATA
    mov es, ax
