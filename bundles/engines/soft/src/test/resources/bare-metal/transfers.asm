; Far jumps, calls and returns in protected mode, directly and through call gates.
%include "harness.inc"

case "a far call and its return come back"
    descriptor SPARE, ORIGIN, 0xffff, CODE | BIG
    push eax
    call SPARE:%$callee - ORIGIN
    mov ecx, esp
    int DONE
%$callee:
    mov ebx, cs
    retf 4
    completes
    expect ebx, SPARE
    expect ecx, KERNEL_STACK
    expect [got.cs], KERNEL_CODE

case "a far jump to a null selector faults"
    faults GP, 0, jmp 0:0

case "a far jump to data faults"
    faults GP, KERNEL_DATA, jmp KERNEL_DATA:0

case "a far jump to an absent segment raises #NP"
    descriptor SPARE, 0, 0xffff, CODE & ~PRESENT
    faults NP, SPARE, jmp SPARE:0

case "a far jump beyond the limit faults in the old segment"
    descriptor SPARE, 0, 0xffff, CODE | BIG
    faults GP, 0, jmp SPARE:0x10000
    expect [got.cs], KERNEL_CODE

case "a far jump cannot go inwards"
    to_user
    faults GP, KERNEL_CODE, jmp KERNEL_CODE:0

case "a far call cannot go outwards"
    faults GP, USER_CODE & ~3, call USER_CODE:0

case "conforming code runs in its caller's ring"
    descriptor SPARE, 0, 0xfffff, CONFORMING | FLAT
    to_user
    call SPARE:%$there
%$there:
    completes
    expect [got.cs], SPARE | 3

case "a call gate switches stacks and copies parameters"
    gate GDT + SPARE, KERNEL_CODE, ADDRESS(%$kernel), CALL_GATE | DPL3, 2
    mov dword [TSS + TSS_SP0], OTHER_STACK
    to_user
    push 0x11
    push 0x22
    call SPARE | 3:0
%$kernel:
    mov ebx, esp
    completes
    expect ebx, OTHER_STACK - 24
    expect [ebx], %$kernel
    expect [ebx + 4], USER_CODE, 0xffff
    expect [ebx + 8], 0x22
    expect [ebx + 12], 0x11
    expect [ebx + 16], USER_STACK - 8
    expect [ebx + 20], USER_DATA, 0xffff
    expect [got.cs], KERNEL_CODE

case "a return outwards drops the parameters from both stacks and clears inner segments"
    gate GDT + SPARE, KERNEL_CODE, ADDRESS(%$kernel), CALL_GATE | DPL3, 1
    to_user
    push eax
    call SPARE | 3:0
    int DONE
%$kernel:
    load ds, KERNEL_DATA
    retf 4
    completes
    expect [got.cs], USER_CODE
    expect [got.sp], USER_STACK
    expect [got.ds], 0
    expect [got.es], USER_DATA

case "a 16-bit call gate pushes words"
    descriptor SPARE2, ORIGIN, 0xffff, CODE | BIG
    gate GDT + SPARE, SPARE2, %$kernel - $$, CALL_GATE16 | DPL3, 1
    mov dword [TSS + TSS_SP0], OTHER_STACK
    to_user
    push word 0x77
    call SPARE | 3:0
%$kernel:
    mov ebx, esp
    completes
    expect ebx, OTHER_STACK - 10
    expect [ebx + 2], 0x77 << 16 | USER_CODE
    expect [ebx + 6], USER_DATA << 16 | (USER_STACK - 2)

case "a call gate into ring 1 takes the stack of ring 1"
    descriptor SPARE2, 0, 0xfffff, CODE | FLAT | DPL1
    descriptor SPARE3, 0, 0xfffff, WRITABLE | FLAT | DPL1
    gate GDT + SPARE, SPARE2, ADDRESS(%$there), CALL_GATE | DPL3
    mov dword [TSS + TSS_SP1], OTHER_STACK
    mov dword [TSS + TSS_SS1], SPARE3 | 1
    to_user
    call SPARE | 3:0
%$there:
    completes
    expect [got.cs], SPARE2 | 1
    expect [got.ss], SPARE3 | 1
    expect [got.sp], OTHER_STACK - 16

case "a bad inner stack segment raises #TS"
    descriptor SPARE2, 0, 0xfffff, CODE | FLAT | DPL1
    gate GDT + SPARE, SPARE2, 0, CALL_GATE | DPL3
    mov dword [TSS + TSS_SS1], KERNEL_DATA | 1
    to_user
    faults TS, KERNEL_DATA, call SPARE | 3:0

case "an inner stack without room raises #SS and changes nothing"
    unlike_qemu
    descriptor SPARE2, 0, 0xfffff, CODE | FLAT | DPL1
    descriptor SPARE3, 0, OTHER_STACK - 9, EXPAND_DOWN | BIG | DPL1
    gate GDT + SPARE, SPARE2, ADDRESS(%$there), CALL_GATE | DPL3
    mov dword [TSS + TSS_SP1], OTHER_STACK
    mov dword [TSS + TSS_SS1], SPARE3 | 1
    to_user
%$there equ $ + 7
    faults SS_, SPARE3, call SPARE | 3:0
    expect [got.cs], USER_CODE
    expect [got.sp], USER_STACK

case "a call gate of ring 0 is closed to ring 3"
    gate GDT + SPARE, KERNEL_CODE, 0, CALL_GATE
    to_user
    faults GP, SPARE, call SPARE | 3:0

case "an absent call gate raises #NP"
    gate GDT + SPARE, KERNEL_CODE, 0, CALL_GATE & ~PRESENT
    faults NP, SPARE, call SPARE:0

case "a jump through a call gate cannot change rings"
    gate GDT + SPARE, KERNEL_CODE, 0, CALL_GATE | DPL3
    to_user
    faults GP, KERNEL_CODE, jmp SPARE | 3:0

case "a jump through a call gate takes the gate's offset"
    gate GDT + SPARE, KERNEL_CODE, ADDRESS(%$there), CALL_GATE
    jmp SPARE:0
%$there:
    completes

case "a return cannot go inwards"
    to_user
    push KERNEL_CODE
    push 0
    faults GP, KERNEL_CODE, retf
    expect [got.sp], USER_STACK - 8

case "a return outwards needs a stack of that ring"
    push KERNEL_DATA
    push 0
    push USER_CODE
    push 0
    faults GP, KERNEL_DATA, retf

case "IRET to a 16-bit stack keeps the upper half of ESP"
    descriptor SPARE, 0, 0xffff, WRITABLE | DPL3
    push SPARE | 3
    push 0x12340100
    push 2
    push USER_CODE
    push %$user
    iretd
%$user:
    completes
    expect [got.sp], 0x0100

end_of_cases
