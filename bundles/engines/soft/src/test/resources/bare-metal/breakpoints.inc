; Single steps and the debug registers, in whichever mode the including file chooses.

; breakpoint index, address, condition
%macro breakpoint 3
    mov xax, %2
    mov dr%1, xax
    set_bits dr7, 2 << (2 * %1) | (%3) << (16 + 4 * %1)
%endmacro

case "TF traps after the instruction that follows POPF"
    set_flags TF
    traps DB_, nop
    expect dr6, DR6_BS, DR6_CAUSES
    expect [got.flags], TF, TF | RF
    expect [got.live_flags], 0, TF

case "a step over a jump stops at its target"
    set_flags TF
    jmp %$target
    nop
%$target:
    ends_in DB_, NO_CODE
    expect [got.ip], %$target

case "the POPF that clears TF still traps"
    push 2
    set_flags TF
    traps DB_, popf
    expect [got.flags], 0, TF

case "a step is one turn of a string instruction"
    mov edi, DATA
    mov ecx, 5
    set_flags TF
    faults DB_, NO_CODE, rep stosb
    expect xcx, 4

case "loading SS puts the trap off by an instruction"
    mov bx, ss
    set_flags TF
    mov ss, bx
    traps DB_, nop

case "an instruction that faults is not stepped"
    set_flags TF
    faults UD, NO_CODE, ud2
    expect dr6, 0, DR6_CAUSES

case "a software interrupt is not stepped"
    set_flags TF
    traps SPARE_VECTOR, int SPARE_VECTOR

case "INT1 traps from ring 3 whatever the gate's ring"
    unlike_qemu
    to_user
    traps DB_, int1
    expect dr6, 0, DR6_CAUSES

case "an instruction breakpoint is a fault"
    breakpoint 1, %$there, ON_EXECUTE
    xor ebx, ebx
%$there:
    faults DB_, NO_CODE, inc ebx
    expect xbx, 0
    expect dr6, 1 << 1, DR6_CAUSES & ~1

case "RF passes an instruction breakpoint once"
    breakpoint 0, %$there, ON_EXECUTE
    xor ebx, ebx
    to_user RF
%$there:
    inc ebx
    cmp ebx, 2
    jb %$there
    ends_in DB_, NO_CODE
    expect xbx, 1

case "a breakpoint stops a loop that has become hot"
    mov ecx, 50000
    xor ebx, ebx
%$loop:
    inc ebx
    dec ecx
    jnz %$loop
    breakpoint 0, %$loop, ON_EXECUTE
    inc ecx
    cmp ebx, 50000
    je %$loop
    ends_in DB_, NO_CODE
    expect xbx, 50000

case "a write breakpoint traps after a write and ignores a read"
    mov eax, [DATA]
    breakpoint 2, DATA + 4, ON_WRITE | FOUR_BYTES
    mov eax, [DATA + 4]
    mov [DATA], eax
    mov [DATA + 8], eax
    traps DB_, mov byte [DATA + 7], 5
    expect [DATA + 7], 5
    expect dr6, 1 << 2, DR6_CAUSES & ~3

case "an access breakpoint traps on a read that overlaps it"
    breakpoint 3, DATA + 3, ON_ACCESS
    traps DB_, mov eax, [DATA]
    expect dr6, 1 << 3, DR6_CAUSES & ~7

case "a data breakpoint stops a string instruction after its turn"
    breakpoint 0, DATA + 9, ON_WRITE
    mov edi, DATA
    mov ecx, 100
    faults DB_, NO_CODE, rep stosb
    expect xcx, 90

case "a step and a data breakpoint are reported together"
    unlike_qemu
    breakpoint 0, DATA, ON_WRITE
    set_flags TF
    traps DB_, mov [DATA], al
    expect dr6, DR6_BS | 1, DR6_BS | 1

case "a data breakpoint of MOV SS comes at the start of the next instruction's handler"
    unlike_qemu
    mov [DATA], ss
    breakpoint 0, DATA, ON_ACCESS
    mov ss, [DATA]
    int3
    ends_in DB_, NO_CODE
    expect [got.ip], HANDLER(BP_)

case "a data breakpoint of MOV SS and INT1 make one exception"
    unlike_qemu
    mov [DATA], ss
    breakpoint 0, DATA, ON_ACCESS
    mov ss, [DATA]
    traps DB_, int1
    expect dr6, 1, 1

case "a port breakpoint traps after the access"
    set_bits cr4, CR4_DE
    breakpoint 0, 0x80, ON_PORT
    traps DB_, out 0x80, al
    expect dr6, 1, 1

case "DR7.GD guards the debug registers"
    unlike_qemu
    set_bits dr7, DR7_GD
    faults DB_, NO_CODE, mov xax, dr0
    expect dr6, DR6_BD, DR6_CAUSES

case "DR6 and DR7 have fixed bits, and DR4 and DR5 are their aliases"
    mov xbx, dr4
    mov xcx, dr5
    completes
    expect xbx, 0xffff0ff0
    expect xcx, 0x400

case "CR4.DE makes DR4 undefined"
    set_bits cr4, CR4_DE
    faults UD, NO_CODE, mov xax, dr4
