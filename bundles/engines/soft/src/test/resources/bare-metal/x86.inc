; Names from volume 3 of the Intel SDM.

DE equ 0
DB_ equ 1
BP_ equ 3
OF_ equ 4
BR equ 5
UD equ 6
NM equ 7
DF equ 8
TS equ 10
NP equ 11
SS_ equ 12
GP equ 13
PF equ 14
AC equ 17

; Bits of an error code that names a selector.
EXTERNAL equ 1
IN_IDT equ 2
IN_LDT equ 4

; Bits 40 to 55 of a descriptor.
ACCESSED equ 0x01
READ_ONLY equ 0x90
WRITABLE equ 0x92
EXPAND_DOWN equ 0x96
EXECUTE_ONLY equ 0x98
CODE equ 0x9a
CONFORMING equ 0x9e
AVAILABLE_TSS16 equ 0x81
LDT_TYPE equ 0x82
CALL_GATE16 equ 0x84
TASK_GATE equ 0x85
INTERRUPT_GATE16 equ 0x86
AVAILABLE_TSS equ 0x89
BUSY_TSS equ 0x8b
CALL_GATE equ 0x8c
INTERRUPT_GATE equ 0x8e
TRAP_GATE equ 0x8f
DPL1 equ 0x20
DPL3 equ 0x60
PRESENT equ 0x80
LONG_BIT equ 0x2000
BIG equ 0x4000
GRANULAR equ 0x8000
FLAT equ BIG | GRANULAR
%define LONG (LONG_BIT | GRANULAR)

CARRY equ 1 << 0
ZERO equ 1 << 6
TF equ 1 << 8
IF equ 1 << 9
IOPL3 equ 3 << 12
NT equ 1 << 14
RF equ 1 << 16
VM equ 1 << 17
ALIGNMENT_CHECK equ 1 << 18

CR0_PE equ 1 << 0
CR0_TS equ 1 << 3
CR0_WP equ 1 << 16
CR0_AM equ 1 << 18
CR0_NW equ 1 << 29
CR0_PG equ 1 << 31
CR4_TSD equ 1 << 2
CR4_DE equ 1 << 3
CR4_PSE equ 1 << 4
CR4_PAE equ 1 << 5
CR4_PGE equ 1 << 7
CR4_SMEP equ 1 << 20
CR4_SMAP equ 1 << 21

SYSENTER_CS equ 0x174
SYSENTER_ESP equ 0x175
SYSENTER_EIP equ 0x176
EFER equ 0xc0000080
STAR equ 0xc0000081
LSTAR equ 0xc0000082
FMASK equ 0xc0000084
FS_BASE equ 0xc0000100
GS_BASE equ 0xc0000101
KERNEL_GS_BASE equ 0xc0000102
EFER_SCE equ 1 << 0
EFER_LME equ 1 << 8
EFER_LMA equ 1 << 10
EFER_NXE equ 1 << 11

; Bits of a page table entry. The first three are also those of a page fault's error code.
P equ 1 << 0
W equ 1 << 1
U equ 1 << 2
A equ 1 << 5
D equ 1 << 6
LARGE equ 1 << 7
GLOBAL_PAGE equ 1 << 8
NX_HIGH equ 1 << 31
RESERVED equ 1 << 3
FETCH equ 1 << 4

DR6_BD equ 1 << 13
DR6_BS equ 1 << 14
DR6_BT equ 1 << 15
DR6_CAUSES equ 0xe00f
DR7_GD equ 1 << 13
ON_EXECUTE equ 0
ON_WRITE equ 1
ON_PORT equ 2
ON_ACCESS equ 3
FOUR_BYTES equ 3 << 2

TSS_LINK equ 0x00
TSS_SP0 equ 0x04
TSS_SS0 equ 0x08
TSS_SP1 equ 0x0c
TSS_SS1 equ 0x10
TSS_CR3 equ 0x1c
TSS_EIP equ 0x20
TSS_EFLAGS equ 0x24
TSS_EAX equ 0x28
TSS_EBX equ 0x34
TSS_ESP equ 0x38
TSS_ES equ 0x48
TSS_CS equ 0x4c
TSS_SS equ 0x50
TSS_DS equ 0x54
TSS_LDT equ 0x60
TSS_TRAP equ 0x64
TSS_IO_MAP equ 0x66
TSS_IST1 equ 0x24
