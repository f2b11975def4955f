; Interrupts and exceptions in protected and real mode.
%include "harness.inc"

case "an interrupt in ring 0 pushes three doublewords"
    traps SPARE_VECTOR, int SPARE_VECTOR
    expect [got.frame], KERNEL_STACK - 12

case "an interrupt from ring 3 goes to the stack in the TSS"
    mov dword [TSS + TSS_SP0], OTHER_STACK
    to_user
    completes
    expect [got.frame], OTHER_STACK - 20
    expect [got.sp], USER_STACK
    expect [got.ss], USER_DATA

case "an interrupt gate clears IF and NT"
    set_flags IF | NT
    completes
    expect [got.live_flags], 0, IF | NT
    expect [got.flags], IF | NT, IF | NT

case "a trap gate keeps IF"
    mov IDT_ACCESS_BYTE(DONE), TRAP_GATE
    sti
    completes
    expect [got.live_flags], IF, IF

case "a 16-bit gate pushes words"
    descriptor SPARE, ORIGIN, 0xffff, CODE | BIG
    gate IDT_ENTRY(SPARE_VECTOR), SPARE, %$handler - $$, INTERRUPT_GATE16
    int SPARE_VECTOR
%$handler:
    mov ebx, esp
    mov ecx, [esp]
    completes
    expect ebx, KERNEL_STACK - 6
    expect ecx, KERNEL_CODE << 16 | (%$handler - $$)

case "a division by zero is a fault"
    xor ecx, ecx
    faults DE, NO_CODE, div ecx

case "a fault pushes RF set"
    unlike_qemu
    faults UD, NO_CODE, ud2
    expect [got.flags], RF, RF

case "INT3 is a trap"
    traps BP_, int3
    expect [got.flags], 0, RF

case "INTO traps on overflow alone"
    xor eax, eax
    into
    mov al, 0x7f
    inc al
    traps OF_, into

case "BOUND faults outside its bounds"
    mov dword [DATA], -5
    mov dword [DATA + 4], 5
    mov eax, -5
    bound eax, [DATA]
    mov eax, 6
    faults BR, NO_CODE, bound eax, [DATA]

case "an instruction of more than 15 bytes faults"
    faults GP, 0, db 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x90

case "LOCK on a register is undefined"
    faults UD, NO_CODE, db 0xf0, 0x01, 0xc0

case "CR0.TS keeps the FPU"
    set_bits cr0, CR0_TS
    faults NM, NO_CODE, fninit

case "ring 3 cannot call a gate of ring 0"
    to_user
    faults GP, SPARE_VECTOR * 8 | IN_IDT, int SPARE_VECTOR

case "INT3 minds the gate's ring too"
    to_user
    faults GP, BP_ * 8 | IN_IDT, int3

case "a vector beyond the table faults"
    faults GP, VECTORS * 8 | IN_IDT, int VECTORS

case "a call gate is no interrupt gate"
    mov IDT_ACCESS_BYTE(SPARE_VECTOR), CALL_GATE
    faults GP, SPARE_VECTOR * 8 | IN_IDT, int SPARE_VECTOR

case "an absent gate raises #NP"
    and IDT_ACCESS_BYTE(SPARE_VECTOR), ~PRESENT
    faults NP, SPARE_VECTOR * 8 | IN_IDT, int SPARE_VECTOR

case "a handler cannot be in an outer ring"
    gate IDT_ENTRY(SPARE_VECTOR), USER_CODE, 0, INTERRUPT_GATE
    faults GP, USER_CODE & ~3, int SPARE_VECTOR

case "a fault in delivering a benign exception is delivered in its place"
    unlike_qemu
    and IDT_ACCESS_BYTE(UD), ~PRESENT
    faults NP, UD * 8 | IN_IDT | EXTERNAL, ud2

case "two contributory exceptions make a double fault"
    and IDT_ACCESS_BYTE(DE), ~PRESENT
    xor ecx, ecx
    div ecx
    ends_in DF, 0

case "INT 13 is no contributory exception"
    and IDT_ACCESS_BYTE(GP), ~PRESENT
    faults NP, GP * 8 | IN_IDT, int GP

case "a conforming handler runs on the stack of ring 3"
    descriptor SPARE, 0, 0xfffff, CONFORMING | FLAT
    gate IDT_ENTRY(SPARE_VECTOR), SPARE, ADDRESS(%$handler), INTERRUPT_GATE | DPL3
    to_user
    int SPARE_VECTOR
%$handler:
    completes
    expect [got.cs], SPARE | 3
    expect [got.sp], USER_STACK - 12

; Goes on in real mode with 64 KiB segments, and sends one vector to %$handler.
%macro to_real_mode 1
    descriptor SPARE, 0xffff0, 0xffff, CODE
    descriptor SPARE2, 0, 0xffff, WRITABLE
    mov dword [%1 * 4], 0xffff << 16 | (ADDRESS(%$handler) - 0xffff0)
    mov word [DATA], 0x3ff
    lidt [DATA]
    load ss, SPARE2
    mov ds, ax
    jmp SPARE:%%small - 0xffff0
    bits 16
%%small:
    mov eax, cr0
    dec eax
    mov cr0, eax
    jmp 0xffff:%%real - 0xffff0
%%real:
    load ss, 0
    mov ds, ax
%endmacro

%macro leave_real_mode 0
    set_bits cr0, CR0_PE
    jmp dword KERNEL_CODE:%%back
    bits 32
%%back:
    load ss, KERNEL_DATA
    lidt [ss:idt_pointer]
%endmacro

case "real mode takes its handlers from the vector table"
    to_real_mode 0x21
    sti
    int 0x21
%$next:
    pushf
    pop cx
    jmp %$leave
%$handler:
    pushf
    pop bx
    mov esi, [esp]
    iret
%$leave:
    leave_real_mode
    completes
    expect ebx, 0, IF
    expect ecx, IF, IF
    expect esi, 0xffff << 16 | (ADDRESS(%$next) - 0xffff0)

case "a word at the end of a real mode segment faults without an error code"
    unlike_qemu
    to_real_mode GP
%$access:
    mov ax, [0xffff]
    push dword 0
%$handler:
    pop ebx
    leave_real_mode
    completes
    expect ebx, 0xffff << 16 | (ADDRESS(%$access) - 0xffff0)

end_of_cases
