; When the CPU takes interrupts and NMIs, which it sends to itself through its APIC.
%include "harness.inc"

NMI equ 2
APIC_EOI equ 0xfee000b0
APIC_SVR equ 0xfee000f0
APIC_ICR equ 0xfee00300
SEND_NMI equ 0x400

%macro send 1
    mov dword [APIC_ICR], %1
    out 0x80, al                ; It has arrived by the end of this.
%endmacro

%macro pending_case 1
    case %1
    mov dword [APIC_SVR], 0x1ff
    mov dword [APIC_EOI], 0
    send SPARE_VECTOR
%endmacro

pending_case "an interrupt waits for STI and the instruction after it"
    sti
    traps SPARE_VECTOR, nop

pending_case "STI and then CLI let nothing in"
    sti
    cli
    sti
    traps SPARE_VECTOR, nop

pending_case "STI and then HLT cannot miss an interrupt"
    sti
    traps SPARE_VECTOR, hlt

pending_case "POPF lets an interrupt in at once"
    push IF
    traps SPARE_VECTOR, popf

pending_case "an interrupt from outside does not mind the gate's ring"
    to_user IF
    ends_in SPARE_VECTOR, NO_CODE
    expect [got.cs], USER_CODE

pending_case "an interrupt leaves virtual-8086 mode at any IOPL"
    to_v86 IF
    ends_in SPARE_VECTOR, NO_CODE
    expect [got.flags], VM, VM

case "a fault in delivering an interrupt is marked as external"
    unlike_qemu
    send SPARE_VECTOR
    and IDT_ACCESS_BYTE(SPARE_VECTOR), ~PRESENT
    sti
    nop
    ends_in NP, SPARE_VECTOR * 8 | IN_IDT | EXTERNAL

case "an NMI ignores IF, and holds the next one back until IRET"
    gate IDT_ENTRY(NMI), KERNEL_CODE, ADDRESS(%$handler), INTERRUPT_GATE
    xor ebx, ebx
    send SEND_NMI
    int DONE
%$handler:
    inc ebx
    cmp ebx, 1
    jne %$return
    send SEND_NMI
    send SEND_NMI
    mov ecx, ebx
%$return:
    iretd
    completes
    expect ecx, 1
    expect ebx, 2

end_of_cases
