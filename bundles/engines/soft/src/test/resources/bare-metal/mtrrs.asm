; The memory type range registers, as firmware sets them.
%include "harness.inc"

MTRRCAP         equ 0xfe
PHYSBASE7       equ 0x20e
PHYSMASK7       equ 0x20f
FIX64K_00000    equ 0x250
FIX4K_F8000     equ 0x26f
DEF_TYPE        equ 0x2ff

; keeps name, register, value
%macro keeps 3
    case %1
    write_msr %2, %3
    xor eax, eax
    xor edx, edx
    rdmsr
    mov ebx, eax
    mov edi, edx
    completes
    expect ebx, (%3) & 0xffffffff
    expect edi, (%3) >> 32
%endmacro

; refuses name, register, value
%macro refuses 3
    case %1
    unlike_qemu
    mov ecx, %2
    mov eax, (%3) & 0xffffffff
    mov edx, (%3) >> 32
    faults GP, 0, wrmsr
%endmacro

case "CPUID offers them, with eight variable ranges, the fixed ones and write combining"
    mov eax, 1
    cpuid
    mov edi, edx
    mov ecx, MTRRCAP
    rdmsr
    mov ebx, eax
    completes
    expect edi, 1 << 12, 1 << 12
    expect ebx, 0x508

keeps "the default type", DEF_TYPE, 0xc06
keeps "the first fixed range", FIX64K_00000, 0x0606060605040100
keeps "the last fixed range", FIX4K_F8000, 0x0505050505050505
keeps "a base", PHYSBASE7, 0x80c0000001
keeps "a mask", PHYSMASK7, 0xffc0000800

refuses "the capabilities cannot be written", MTRRCAP, 0x508
refuses "there is no ninth range", PHYSBASE7 + 2, 0
refuses "type 2 is reserved", DEF_TYPE, 0x802
refuses "type 7 is only for the PAT", FIX4K_F8000, 0x0700000000000000
refuses "a base has no valid bit", PHYSBASE7, 0x806
refuses "a mask ends with the physical address", PHYSMASK7, 0x1ffc0000800

end_of_cases
