; Loading segment registers in protected mode, and what a segment then allows.
%include "harness.inc"

%macro data_segment 3
    descriptor SPARE, %1, %2, %3
    load fs, SPARE
%endmacro

case "a segment's base is added to the offset"
    mov dword [DATA + 8], 0x1234
    data_segment DATA, 0xff, WRITABLE
    mov ebx, [fs:8]
    completes
    expect ebx, 0x1234

case "base plus offset wraps at 4 GiB"
    mov dword [DATA], 0x1234
    data_segment 0xfffff000, 0xfffff, WRITABLE | FLAT
    mov ebx, [fs:DATA + 0x1000]
    completes
    expect ebx, 0x1234

case "loading a segment sets its accessed bit"
    data_segment 0, 0, WRITABLE
    movzx ebx, ACCESS_BYTE(SPARE)
    completes
    expect ebx, WRITABLE | ACCESSED

case "a loaded segment does not follow its descriptor"
    data_segment DATA, 0xff, WRITABLE
    descriptor SPARE, 0, 0, 0
    mov dword [fs:4], 7
    completes
    expect [DATA + 4], 7

case "a selector beyond the table faults"
    mov ax, GDT_SIZE | 3
    faults GP, GDT_SIZE, mov fs, ax

case "a selector of the LDT faults when there is none"
    mov ax, 8 | IN_LDT
    faults GP, 8 | IN_LDT, mov fs, ax

case "a selector of the LDT finds its descriptor there"
    descriptor SPARE, LDT, 0xf, LDT_TYPE
    descriptor 8, DATA, 0xff, WRITABLE, LDT
    mov ax, SPARE
    lldt ax
    load fs, 8 | IN_LDT
    mov dword [fs:0], 5
    sldt ebx
    completes
    expect [DATA], 5
    expect ebx, SPARE

case "an absent data segment raises #NP"
    descriptor SPARE, 0, 0, WRITABLE & ~PRESENT
    mov ax, SPARE
    faults NP, SPARE, mov fs, ax

case "an absent stack segment raises #SS"
    descriptor SPARE, 0, 0, WRITABLE & ~PRESENT
    mov ax, SPARE
    faults SS_, SPARE, mov ss, ax

case "a system descriptor is no data segment"
    mov ax, TSS_SELECTOR
    faults GP, TSS_SELECTOR, mov fs, ax

case "code that cannot be read is no data segment"
    descriptor SPARE, 0, 0, EXECUTE_ONLY
    mov ax, SPARE
    faults GP, SPARE, mov fs, ax

case "ring 3 cannot load a segment of ring 0"
    to_user
    mov ax, KERNEL_DATA
    faults GP, KERNEL_DATA, mov fs, ax

case "a selector's RPL weakens ring 0"
    mov ax, KERNEL_DATA | 3
    faults GP, KERNEL_DATA, mov fs, ax

case "ring 3 can load conforming code of ring 0"
    descriptor SPARE, 0, 0xfffff, CONFORMING | FLAT
    to_user
    load fs, SPARE | 3
    completes

case "the stack segment cannot be null"
    xor eax, eax
    faults GP, 0, mov ss, ax

case "the stack segment must be writable"
    descriptor SPARE, 0, 0, READ_ONLY
    mov ax, SPARE
    faults GP, SPARE, mov ss, ax

case "the stack segment must be of the current ring"
    mov ax, USER_DATA & ~3
    faults GP, USER_DATA & ~3, mov ss, ax

case "a pop into a segment register that faults leaves the stack pointer"
    to_user
    push KERNEL_DATA
    faults GP, KERNEL_DATA, pop fs
    expect [got.sp], USER_STACK - 4

case "LFS that faults leaves its register"
    mov dword [DATA + 4], GDT_SIZE
    mov ebx, 9
    faults GP, GDT_SIZE, lfs ebx, [DATA]
    expect ebx, 9

case "a null segment cannot be used"
    unlike_qemu
    load fs, 0
    faults GP, 0, mov al, [fs:0]

case "the last byte of a segment can be used"
    data_segment DATA, 0xff, WRITABLE
    mov eax, [fs:0xfc]
    completes

case "an access that ends beyond the segment faults"
    unlike_qemu
    data_segment DATA, 0xff, WRITABLE
    faults GP, 0, mov eax, [fs:0xfd]

case "a granular segment ends with a whole page"
    unlike_qemu
    data_segment 0, 5, WRITABLE | GRANULAR
    mov al, [fs:0x5fff]
    faults GP, 0, mov al, [fs:0x6000]

case "an expand-down segment starts above its limit"
    unlike_qemu
    data_segment 0, 0xfff, EXPAND_DOWN
    mov al, [fs:0x1000]
    faults GP, 0, mov al, [fs:0xfff]

case "a small expand-down segment ends at 64 KiB"
    unlike_qemu
    data_segment 0, 0xfff, EXPAND_DOWN
    mov al, [fs:0xffff]
    faults GP, 0, mov ax, [fs:0xffff]

case "a read-only segment cannot be written"
    unlike_qemu
    data_segment DATA, 0xff, READ_ONLY
    mov eax, [fs:0]
    faults GP, 0, add [fs:0], eax

case "code cannot be written"
    unlike_qemu
    faults GP, 0, mov [cs:DATA], eax

case "execute-only code cannot be read"
    unlike_qemu
    descriptor SPARE, 0, 0xfffff, EXECUTE_ONLY | FLAT
    jmp SPARE:%$there
%$there:
    faults GP, 0, mov eax, [cs:DATA]

case "a push below the stack segment raises #SS"
    unlike_qemu
    descriptor SPARE, 0, USER_STACK - 5, EXPAND_DOWN | BIG | DPL3
    to_user
    load ss, SPARE | 3
    push eax
    faults SS_, 0, push eax
    expect [got.sp], USER_STACK - 4

case "a string instruction stops at the end of its segment"
    unlike_qemu
    descriptor SPARE, DATA, 9, WRITABLE
    load es, SPARE
    xor edi, edi
    mov ecx, 100
    faults GP, 0, rep stosb
    expect ecx, 90
    expect edi, 10

case "an instruction that ends beyond the code segment faults"
    unlike_qemu
    descriptor SPARE, ORIGIN, %$last - $$ + 3, CODE | BIG
    %assign %$code_base ORIGIN
    jmp SPARE:%$there - ORIGIN
%$there:
    nop
%$last:
    faults GP, 0, mov eax, 1

case "a near jump beyond the code segment faults at the jump"
    unlike_qemu
    descriptor SPARE, ORIGIN, 0xffff, CODE | BIG
    %assign %$code_base ORIGIN
    mov eax, 0x10000
    jmp SPARE:%$there - ORIGIN
%$there:
    faults GP, 0, jmp eax

case "a 16-bit stack moves only SP"
    descriptor SPARE, 0, 0xffff, WRITABLE | DPL3
    to_user
    load ss, SPARE | 3
    mov esp, 0x12340000
    push eax
    completes
    expect [got.sp], 0x1234fffc

case "LAR and LSL read a descriptor"
    descriptor SPARE, 0, 0x12, WRITABLE | GRANULAR
    mov ax, SPARE
    lar ebx, ax
    lsl ecx, ax
    completes
    expect ebx, (WRITABLE | GRANULAR) << 8, 0xf0ff00
    expect ecx, 0x12fff
    expect [got.flags], ZERO, ZERO

case "LAR hides a descriptor of an inner ring"
    to_user ZERO
    mov ax, KERNEL_DATA
    mov ebx, 9
    lar ebx, ax
    completes
    expect ebx, 9
    expect [got.flags], 0, ZERO

case "a call gate has access rights but no limit"
    gate GDT + SPARE, KERNEL_CODE, 0, CALL_GATE
    mov ax, SPARE
    xor ebx, ebx
    lar ecx, ax
    setz bl
    lsl ecx, ax
    setz bh
    completes
    expect ebx, 0x0001

case "VERR and VERW tell reading from writing"
    mov ax, KERNEL_CODE
    xor ebx, ebx
    verr ax
    setz bl
    verw ax
    setz bh
    completes
    expect ebx, 0x0001

case "ARPL raises a selector's RPL"
    mov ebx, 0x11
    mov ax, 0x22
    arpl bx, ax
    completes
    expect ebx, 0x12
    expect [got.flags], ZERO, ZERO

case "LTR refuses a busy task"
    mov ax, TSS_SELECTOR
    faults GP, TSS_SELECTOR, ltr ax

case "LLDT refuses what is no LDT"
    mov ax, KERNEL_DATA
    faults GP, KERNEL_DATA, lldt ax

case "ring 3 can have its accesses checked"
    unlike_qemu
    set_bits cr0, CR0_AM
    to_user ALIGNMENT_CHECK
    mov ax, [DATA + 2]
    faults AC, 0, mov eax, [DATA + 2]

case "ring 0 is never checked for alignment"
    set_bits cr0, CR0_AM
    set_flags ALIGNMENT_CHECK
    mov eax, [DATA + 1]
    completes

case "real mode keeps the limit that protected mode left"
    descriptor SPARE2, 0xffff0, 0xffff, CODE
    mov dword [0x200000], 0x1234
    jmp SPARE2:%$small - 0xffff0
    bits 16
%$small:
    mov eax, cr0
    dec eax
    mov cr0, eax
    jmp 0xffff:%$real - 0xffff0
%$real:
    load fs, 0x1000
    mov ebx, [dword fs:0x1f0000]
    set_bits cr0, CR0_PE
    jmp dword KERNEL_CODE:%$back
    bits 32
%$back:
    completes
    expect ebx, 0x1234

end_of_cases
