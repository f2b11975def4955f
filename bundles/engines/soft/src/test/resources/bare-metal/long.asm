; Segments, gates and system calls in long mode, and 32-bit programs under a 64-bit kernel.
%define LONG_MODE
%include "harness.inc"

%macro to_user32 0-1 0
    to_user %1, USER_CODE32
    bits 32
%endmacro

%macro enable_syscall 0
    write_msr EFER, EFER_LME | EFER_LMA | EFER_SCE
    write_msr STAR, USER_CODE32 << 48 | KERNEL_CODE << 32
    write_msr LSTAR, ADDRESS(%$kernel)
    write_msr FMASK, IF | TF
%endmacro

case "an interrupt aligns the stack and always pushes SS and RSP"
    push rax
    completes
    expect [got.frame], KERNEL_STACK - 16 - 40
    expect [got.sp], KERNEL_STACK - 8
    expect [got.ss], KERNEL_DATA

case "an interrupt from ring 3 makes SS null"
    to_user
    completes
    expect [got.live_ss], 0
    expect [got.ss], USER_DATA

case "a gate can name a stack of the interrupt stack table"
    mov qword [TSS + TSS_IST1 + 8], OTHER_STACK
    mov byte [IDT_ENTRY(DONE) + 4], 2
    completes
    expect [got.frame], OTHER_STACK - 40

case "a stack on an absent page ends in a double fault"
    mov qword [TSS + TSS_IST1], OTHER_STACK
    mov byte [IDT_ENTRY(DF) + 4], 1
    mov esp, PAGE + 0x3000
    push rax
    ends_in DF, 0

case "a handler must be 64-bit code"
    gate IDT_ENTRY(SPARE_VECTOR), KERNEL_CODE32, 0, INTERRUPT_GATE
    faults GP, KERNEL_CODE32, int SPARE_VECTOR

case "there are no task gates"
    unlike_qemu
    mov IDT_ACCESS_BYTE(SPARE_VECTOR), TASK_GATE
    faults GP, SPARE_VECTOR * 8 | IN_IDT, int SPARE_VECTOR

case "there are no task switches"
    descriptor SPARE, OTHER_TSS, 0x67, AVAILABLE_TSS
    mov dword [DATA + 4], SPARE
    faults GP, SPARE, jmp far dword [DATA]

case "IRET with NT faults"
    set_flags NT
    faults GP, 0, iretq

case "IRET to an address that is not canonical faults in ring 0"
    unlike_qemu
    push USER_DATA
    push USER_STACK
    push 2
    push USER_CODE
    mov rax, 1 << 47
    push rax
    faults GP, 0, iretq
    expect [got.cs], KERNEL_CODE

case "IRET to ring 3 needs a stack segment"
    push 3
    push USER_STACK
    push 2
    push USER_CODE
    push 0
    faults GP, 0, iretq

case "ring 0 may have a null stack segment"
    load ss, 0
    push rax
    completes
    expect [got.ss], 0

case "code cannot be both 64-bit and 32-bit"
    unlike_qemu
    descriptor SPARE, 0, 0xfffff, CODE | LONG | BIG
    push SPARE
    push 0
    faults GP, SPARE, retfq

case "only FS and GS have a base, and nothing has a limit"
    descriptor SPARE, 0x1000, 0, READ_ONLY
    load ds, SPARE
    mov fs, ax
    mov dword [DATA], 1
    mov dword [fs:DATA], 2
    completes
    expect [DATA], 1
    expect [DATA + 0x1000], 2

case "SWAPGS exchanges the two bases"
    write_msr GS_BASE, 0x1000
    write_msr KERNEL_GS_BASE, DATA
    swapgs
    mov dword [gs:0], 5
    mov ecx, KERNEL_GS_BASE
    rdmsr
    completes
    expect [DATA], 5
    expect rax, 0x1000

case "a segment base must be canonical"
    unlike_qemu
    mov ecx, FS_BASE
    mov edx, 0x8000
    faults GP, 0, wrmsr

case "64-bit code cannot turn paging off"
    unlike_qemu
    mov eax, CR0_PE
    faults GP, 0, mov cr0, rax

case "PAE cannot be turned off"
    unlike_qemu
    xor eax, eax
    faults GP, 0, mov cr4, rax

case "EFER.LME cannot change under paging"
    unlike_qemu
    mov ecx, EFER
    xor eax, eax
    xor edx, edx
    faults GP, 0, wrmsr

case "a call gate has 16 bytes and pushes quadwords"
    gate GDT + SPARE, KERNEL_CODE, ADDRESS(%$kernel), CALL_GATE | DPL3
    mov dword [DATA + 4], SPARE | 3
    to_user
    call far dword [DATA]
    int DONE
%$kernel:
    mov rbx, rsp
    mov ecx, ss
    retfq
    completes
    expect rbx, KERNEL_STACK - 32
    expect rcx, 0
    expect [got.cs], USER_CODE
    expect [got.sp], USER_STACK

case "SYSCALL is undefined until it is enabled"
    faults UD, NO_CODE, syscall

case "SYSCALL saves RIP and RFLAGS and masks the flags"
    enable_syscall
    to_user IF | CARRY
    syscall
%$next:
    ud2
%$kernel:
    completes
    expect rcx, %$next
    expect r11, IF | CARRY | 2
    expect [got.flags], 0, IF
    expect [got.cs], KERNEL_CODE
    expect [got.ss], KERNEL_DATA

case "SYSRET returns to 64-bit code"
    enable_syscall
    to_user IF
    syscall
    int DONE
%$kernel:
    o64 sysret
    completes
    expect [got.cs], USER_CODE64
    expect [got.ss], USER_DATA
    expect [got.flags], IF, IF

case "SYSRET returns to 32-bit code"
    enable_syscall
%$kernel:
    mov ecx, %$user
    mov r11d, 2
    sysret
%$user:
    completes
    expect [got.cs], USER_CODE32

case "SYSRET to an address that is not canonical faults in ring 0"
    unlike_qemu
    enable_syscall
%$kernel:
    mov rcx, 1 << 47
    faults GP, 0, o64 sysret
    expect [got.cs], KERNEL_CODE

case "a step over SYSCALL is masked with TF"
    enable_syscall
    to_user TF
    syscall
%$kernel:
    completes

case "SYSRET that sets TF traps at once"
    enable_syscall
%$kernel:
    mov ecx, %$user
    mov r11d, TF | 2
    o64 sysret
%$user:
    ends_in DB_, NO_CODE
    expect [got.ip], %$user

case "SYSCALL is undefined in 32-bit code"
    unlike_qemu
    enable_syscall
    to_user32
%$kernel:
    faults UD, NO_CODE, syscall

case "a 32-bit program enters the kernel by a software interrupt and comes back"
    gate IDT_ENTRY(SPARE_VECTOR), KERNEL_CODE, ADDRESS(%$kernel), INTERRUPT_GATE | DPL3
    to_user32
    int SPARE_VECTOR
    db 0x43                     ; INC EBX here, and a prefix in 64-bit code.
    int DONE
    bits 64
%$kernel:
    mov ebx, 5
    iretq
    completes
    expect rbx, 6
    expect [got.cs], USER_CODE32

case "a 32-bit program enters the kernel by SYSENTER and comes back by SYSEXIT"
    write_msr SYSENTER_CS, KERNEL_CODE
    write_msr SYSENTER_ESP, OTHER_STACK
    write_msr SYSENTER_EIP, ADDRESS(%$kernel)
    to_user32
    sysenter
    bits 64
%$kernel:
    lea rbx, [rel %$kernel]
    mov rsi, rsp
    mov ecx, USER_STACK
    mov edx, %$user
    sysexit
%$user:
    completes
    expect rbx, %$kernel
    expect rsi, OTHER_STACK
    expect [got.cs], USER_CODE32

case "a 32-bit program has segment bases"
    descriptor SPARE, DATA, 0xff, WRITABLE | DPL3
    to_user32
    load ds, SPARE | 3
    mov dword [4], 5
    completes
    expect [DATA + 4], 5

case "a 32-bit program has segment limits"
    unlike_qemu
    descriptor SPARE, DATA, 0xff, WRITABLE | DPL3
    to_user32
    load gs, SPARE | 3
    faults GP, 0, mov eax, [gs:0x100]

case "a 32-bit program can call 64-bit code"
    to_user32
    call USER_CODE64:%$wide
    int DONE
    bits 64
%$wide:
    mov rbx, 1 << 40
    shr rbx, 20
    retf
    completes
    expect rbx, 1 << 20, 0x7fffffff
    expect [got.cs], USER_CODE32

case "32-bit code can leave long mode and enter it again"
    push KERNEL_CODE32
    push %$compatible
    retfq
    bits 32
%$compatible:
    mov eax, CR0_PE
    mov cr0, eax
    mov ecx, EFER
    rdmsr
    mov ebx, eax
    mov eax, CR0_PG | CR0_PE
    mov cr0, eax
    rdmsr
    completes
    expect rbx, EFER_LME, 0xffff
    expect rax, EFER_LME | EFER_LMA, 0xffff

end_of_cases
