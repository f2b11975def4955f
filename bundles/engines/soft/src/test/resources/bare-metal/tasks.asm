; Hardware task switches.
%include "harness.inc"

; Makes SPARE a task of ring 0 that starts at an address.
%macro other_task 1
    descriptor SPARE, OTHER_TSS, 0x67, AVAILABLE_TSS
    mov dword [OTHER_TSS + TSS_EIP], %1
    mov dword [OTHER_TSS + TSS_EFLAGS], 2
    mov dword [OTHER_TSS + TSS_ESP], OTHER_STACK
    mov dword [OTHER_TSS + TSS_SP0], KERNEL_STACK
    mov dword [OTHER_TSS + TSS_SS0], KERNEL_DATA
    mov dword [OTHER_TSS + TSS_CS], KERNEL_CODE
    mov dword [OTHER_TSS + TSS_SS], KERNEL_DATA
    mov dword [OTHER_TSS + TSS_DS], KERNEL_DATA
%endmacro

%macro expect_type 2
    expect [GDT + %1 + 5], %2, 0xff
%endmacro

case "a jump to a task saves one state and loads the other"
    other_task %$task
    mov dword [OTHER_TSS + TSS_EBX], 0x22
    mov ebx, 0x11
    jmp SPARE:0
%$left:
    ud2
%$task:
    str ecx
    mov edx, cr0
    completes
    expect ebx, 0x22
    expect ecx, SPARE
    expect edx, CR0_TS, CR0_TS
    expect [TSS + TSS_EBX], 0x11
    expect [TSS + TSS_EIP], %$left
    expect [got.flags], 0, NT
    expect [OTHER_TSS + TSS_LINK], 0
    expect_type TSS_SELECTOR, AVAILABLE_TSS
    expect_type SPARE, BUSY_TSS

case "a call to a task nests it"
    other_task %$task
    call SPARE:0
%$task:
    completes
    expect [got.flags], NT, NT
    expect [OTHER_TSS + TSS_LINK], TSS_SELECTOR
    expect_type TSS_SELECTOR, BUSY_TSS

case "IRET returns from a nested task"
    other_task %$task
    mov ebx, 0x11
    call SPARE:0
    int DONE
%$task:
    iretd
    completes
    expect ebx, 0x11
    expect [OTHER_TSS + TSS_EFLAGS], 0, NT
    expect_type SPARE, AVAILABLE_TSS

case "IRET to a task that is not busy raises #TS"
    other_task 0
    mov dword [TSS + TSS_LINK], SPARE
    set_flags NT
    iretd
    ends_in TS, SPARE

case "a busy task cannot be called"
    faults GP, TSS_SELECTOR, call TSS_SELECTOR:0

case "a TSS that is too short raises #TS"
    descriptor SPARE, OTHER_TSS, 0x66, AVAILABLE_TSS
    faults TS, SPARE, jmp SPARE:0

case "an absent TSS raises #NP"
    descriptor SPARE, OTHER_TSS, 0x67, AVAILABLE_TSS & ~PRESENT
    faults NP, SPARE, jmp SPARE:0

case "ring 3 cannot call a task of ring 0"
    other_task 0
    to_user
    faults GP, SPARE, call SPARE:0

case "a task gate opens that task to ring 3"
    other_task %$task
    gate GDT + SPARE2, SPARE, 0, TASK_GATE | DPL3
    to_user
    call SPARE2 | 3:0
%$task:
    completes
    expect [got.cs], KERNEL_CODE
    expect [TSS + TSS_CS], USER_CODE

case "an exception through a task gate pushes its code on the new stack"
    other_task %$task
    gate IDT_ENTRY(GP), SPARE, 0, TASK_GATE
    mov ax, GDT_SIZE
%$fault:
    mov fs, ax
%$task:
    pop ebx
    mov ecx, esp
    completes
    expect ebx, GDT_SIZE
    expect ecx, OTHER_STACK
    expect [TSS + TSS_EIP], %$fault
    expect [got.flags], NT, NT

case "a double fault task survives a broken kernel stack"
    other_task %$task
    gate IDT_ENTRY(DF), SPARE, 0, TASK_GATE
    mov dword [TSS + TSS_SS0], 0
    to_user
    hlt
%$task:
    pop ebx
    completes
    expect ebx, 0

case "a bad segment of the new task faults in the new task"
    unlike_qemu
    other_task %$task
    mov dword [OTHER_TSS + TSS_CS], USER_CODE
    mov dword [OTHER_TSS + TSS_SS], USER_DATA
    jmp SPARE:0
%$task:
    ends_in TS, KERNEL_DATA
    str ebx
    expect ebx, SPARE
    expect [got.ip], %$task

case "a task brings its LDT"
    other_task %$task
    descriptor SPARE2, LDT, 0xf, LDT_TYPE
    descriptor 8, DATA, 0xff, WRITABLE, LDT
    mov dword [OTHER_TSS + TSS_LDT], SPARE2
    mov dword [OTHER_TSS + TSS_DS], 8 | IN_LDT
    jmp SPARE:0
%$task:
    mov dword [0], 5
    completes
    expect [DATA], 5

case "a task brings its page tables"
    other_task %$task
    mov dword [DIRECTORY], P | W | LARGE
    mov dword [TABLE], P | W | LARGE
    mov dword [OTHER_TSS + TSS_CR3], TABLE
    mov eax, DIRECTORY
    mov cr3, eax
    set_bits cr4, CR4_PSE
    set_bits cr0, CR0_PG
    jmp SPARE:0
%$task:
    mov ebx, cr3
    completes
    expect ebx, TABLE

case "a task can be in virtual-8086 mode"
    other_task %$task - 0xffff0
    mov dword [OTHER_TSS + TSS_EFLAGS], VM | IOPL3 | 2
    mov dword [OTHER_TSS + TSS_CS], 0xffff
    mov dword [OTHER_TSS + TSS_DS], DATA >> 4
    jmp SPARE:0
    bits 16
%$task:
    mov word [0], 5
    completes
    expect [DATA], 5
    expect [got.flags], VM, VM

case "a 16-bit task has a TSS of words"
    descriptor SPARE, OTHER_TSS, 0x2b, AVAILABLE_TSS16
    descriptor SPARE2, ORIGIN, 0xffff, CODE | BIG
    mov word [OTHER_TSS + 0x0e], %$task - $$    ; IP
    mov word [OTHER_TSS + 0x18], 0x22           ; BX
    mov word [OTHER_TSS + 0x24], SPARE2         ; CS
    mov word [OTHER_TSS + 0x26], KERNEL_DATA    ; SS
    call SPARE:0
    int DONE
%$task:
    inc bx
    iretd
    completes
    expect [OTHER_TSS + 0x18], 0x23, 0xffff
    expect [OTHER_TSS + TSS_LINK], TSS_SELECTOR

case "the T bit traps on entering a task"
    unlike_qemu
    other_task %$task
    mov byte [OTHER_TSS + TSS_TRAP], 1
    jmp SPARE:0
%$task:
    ends_in DB_, NO_CODE
    expect [got.ip], %$task
    expect dr6, DR6_BT, DR6_CAUSES

end_of_cases
