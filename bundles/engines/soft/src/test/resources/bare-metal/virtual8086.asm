; Virtual-8086 mode, without the extensions of CR4.VME.
%include "harness.inc"

case "segments are paragraphs"
    to_v86
    load es, (DATA >> 4) + 1
    mov word [es:2], 0x1234
    faults GP, 0, hlt
    expect [DATA + 0x12], 0x1234

case "an interrupt saves and clears the data segments"
    mov dword [TSS + TSS_SP0], OTHER_STACK
    to_v86 IOPL3
    completes
    expect [got.frame], OTHER_STACK - 36
    expect [got.cs], 0xffff
    expect [got.flags], VM, VM
    expect [got.live_flags], 0, VM
    expect [got.ds], 0
    expect [OTHER_STACK - 16], 0x11, 0xffff
    expect [OTHER_STACK - 12], DATA >> 4, 0xffff
    expect [OTHER_STACK - 8], 0x33, 0xffff
    expect [OTHER_STACK - 4], 0x44, 0xffff

%macro sensitive 1+
    %defstr %%text %1
    %strcat %%name %%text, " needs IOPL 3"
    case %%name
    to_v86
    faults GP, 0, %1
%endmacro

sensitive cli
sensitive sti
sensitive pushf
sensitive popf
sensitive iret
sensitive int DONE

case "INT3 does not need IOPL 3"
    or IDT_ACCESS_BYTE(BP_), DPL3
    to_v86
    traps BP_, int3

case "PUSHFD hides VM, and POPF keeps IOPL"
    to_v86 IOPL3
    pushfd
    pop ebx
    push dword IF
    popfd
    completes
    expect ebx, 0, VM
    expect [got.flags], VM | IOPL3 | IF, VM | IOPL3 | IF

case "far calls and IRET work as in real mode"
    to_v86 IOPL3
    pushf
    call 0xfffe:%$callee - 0xfffe0
    int DONE
%$callee:
    mov ebx, cs
    iret
    completes
    expect ebx, 0xfffe
    expect [got.cs], 0xffff
    expect [got.sp], USER_STACK

case "the bitmap counts even at IOPL 3"
    to_v86 IOPL3
    faults GP, 0, in al, 0x80

case "the bitmap allows a port at IOPL 0"
    mov word [TSS + TSS_IO_MAP], 0x68
    to_v86
    in al, 0x80
    faults GP, 0, hlt

case "segments end at 64 KiB"
    unlike_qemu
    to_v86
    faults GP, 0, mov al, [dword 0x10000]

case "instructions for descriptors are undefined"
    to_v86
    faults UD, NO_CODE, sldt ax

case "a handler must be in ring 0"
    unlike_qemu
    descriptor SPARE, 0, 0xfffff, CODE | FLAT | DPL1
    descriptor SPARE2, 0, 0xfffff, WRITABLE | FLAT | DPL1
    mov dword [TSS + TSS_SP1], OTHER_STACK
    mov dword [TSS + TSS_SS1], SPARE2 | 1
    gate IDT_ENTRY(SPARE_VECTOR), SPARE, 0, INTERRUPT_GATE | DPL3
    to_v86 IOPL3
    faults GP, SPARE, int SPARE_VECTOR

end_of_cases
