; What ring 3 may not do, and the I/O permission bitmap.
%include "harness.inc"

%macro privileged 1+
    %defstr %%text %1
    %strcat %%name "ring 3 cannot run ", %%text
    case %%name
    to_user IOPL3
    faults GP, 0, %1
%endmacro

privileged hlt
privileged clts
privileged lgdt [DATA]
privileged lidt [DATA]
privileged lldt ax
privileged ltr ax
privileged lmsw ax
privileged mov eax, cr0
privileged mov cr3, eax
privileged mov eax, dr7
privileged invlpg [DATA]
privileged wbinvd
privileged rdmsr
privileged wrmsr
privileged sysexit

case "CR4.TSD keeps the time stamp counter from ring 3"
    set_bits cr4, CR4_TSD
    to_user
    faults GP, 0, rdtsc

case "CLI needs the I/O privilege"
    to_user
    faults GP, 0, cli

case "IOPL 3 lets ring 3 change IF and use ports"
    to_user IOPL3
    sti
    in al, 0x80
    completes
    expect [got.flags], IF, IF

case "POPF in ring 3 silently keeps IF and IOPL"
    to_user
    push IF | IOPL3 | CARRY
    popf
    completes
    expect [got.flags], CARRY, IF | IOPL3 | CARRY

case "IRET in ring 3 cannot enter virtual-8086 mode"
    unlike_qemu
    to_user
    push VM | IOPL3 | 2
    push USER_CODE
    push %$there
    iretd
%$there:
    completes
    expect [got.flags], 0, VM | IOPL3

case "without a bitmap no port is allowed"
    to_user
    faults GP, 0, in al, 0x80

%macro forbid_port_0x88 0
    mov word [TSS + TSS_IO_MAP], 0x68
    mov byte [TSS + 0x68 + 0x88 / 8], 1
    to_user
%endmacro

case "the bitmap allows ports whose bits are clear"
    forbid_port_0x88
    in eax, 0x84
    in al, 0x89
    completes

case "the bitmap must allow every byte of an access"
    forbid_port_0x88
    faults GP, 0, in ax, 0x87

case "the bitmap guards string instructions"
    forbid_port_0x88
    mov dx, 0x88
    mov esi, DATA
    faults GP, 0, outsb

case "two bytes of the bitmap must lie within the TSS"
    forbid_port_0x88
    mov dx, (0xff - 0x68) * 8
    faults GP, 0, in al, dx

case "paging needs protection"
    unlike_qemu
    mov eax, CR0_PG
    faults GP, 0, mov cr0, eax

case "CR0.NW needs CR0.CD"
    unlike_qemu
    mov eax, CR0_NW | CR0_PE
    faults GP, 0, mov cr0, eax

case "a reserved bit of CR4 faults"
    unlike_qemu
    mov eax, 1 << 31
    faults GP, 0, mov cr4, eax

case "LMSW cannot leave protected mode"
    mov ax, CR0_TS
    lmsw ax
    smsw ebx
    completes
    expect ebx, CR0_TS | CR0_PE, 0xf

case "long mode needs PAE"
    unlike_qemu
    write_msr EFER, EFER_LME
    mov eax, CR0_PG | CR0_PE
    faults GP, 0, mov cr0, eax

case "SYSENTER and SYSEXIT go between the rings"
    write_msr SYSENTER_CS, KERNEL_CODE
    write_msr SYSENTER_ESP, OTHER_STACK
    write_msr SYSENTER_EIP, ADDRESS(%$kernel)
    to_user IF
    sysenter
%$kernel:
    mov ebx, esp
    mov ecx, USER_STACK - 8
    mov edx, %$user
    sysexit
%$user:
    completes
    expect ebx, OTHER_STACK
    expect [got.cs], USER_CODE32
    expect [got.ss], USER_DATA
    expect [got.sp], USER_STACK - 8
    expect [got.flags], 0, IF

case "SYSENTER faults until it is set up"
    write_msr SYSENTER_CS, 0
    faults GP, 0, sysenter

end_of_cases
