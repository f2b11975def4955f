; Cases that hold for every paging mode. The including file defines ENTRY_SIZE, PAGE_DIRECTORY_ENTRY and the macro
; paging_case, which starts a case with paging on.

%macro flush 0
    mov xax, cr3
    mov cr3, xax
%endmacro

%macro clear_bits 2
    and dword [%1], ~(%2)
    flush
%endmacro

; Keeps the harness, which is open to ring 3, from counting as user pages.
%macro protect_kernel 1
    clear_bits DIRECTORY, U
    set_bits cr4, %1
%endmacro

paging_case "a read sets the accessed bits"
    mov eax, [PAGE]
    completes
    expect [TABLE], A, A | D
    expect [PAGE_DIRECTORY_ENTRY], A, A | D

paging_case "a write after a read sets the dirty bit of the page alone"
    mov eax, [PAGE]
    mov dword [PAGE], 5
    completes
    expect [DATA], 5
    expect [TABLE], A | D, A | D
    expect [PAGE_DIRECTORY_ENTRY], A, A | D

paging_case "an absent page faults with its address in CR2"
    faults PF, W, mov [PAGE + 0x2345], eax
    expect cr2, PAGE + 0x2345

paging_case "a read-modify-write faults as a write"
    unlike_qemu
    faults PF, W, add [PAGE + 0x2000], eax

paging_case "a write that runs into an absent page writes nothing"
    mov eax, -1
    faults PF, W, mov [PAGE + 0x1ffe], eax
    expect cr2, PAGE + 0x2000
    expect [DATA + 0x1ff8], 0
    expect [DATA + 0x1ffc], 0, 0xffffff

paging_case "an instruction that runs into an absent page faults at its start"
    mov byte [DATA + 0x1fff], 0xb8
    mov eax, PAGE + 0x1fff
    jmp xax
    ends_in PF, 0
    expect [got.ip], PAGE + 0x1fff
    expect cr2, PAGE + 0x2000

paging_case "a string instruction stops at an absent page"
    mov edi, PAGE + 0x1ff0
    mov ecx, 0x100
    faults PF, W, rep stosb
    expect xcx, 0xf0

paging_case "ring 3 needs the user bit at every level"
    clear_bits PAGE_DIRECTORY_ENTRY, U
    mov eax, [PAGE]
    to_user
    faults PF, P | U, mov eax, [PAGE]

paging_case "ring 3 cannot write a read-only page, which stays clean"
    clear_bits TABLE, W
    to_user
    mov eax, [PAGE]
    faults PF, P | W | U, mov [PAGE], eax
    expect [TABLE], 0, D

paging_case "ring 0 writes a read-only page until CR0.WP is set"
    clear_bits TABLE, W
    mov [PAGE], eax
    set_bits cr0, CR0_WP
    faults PF, P | W, mov [PAGE], eax

paging_case "INVLPG makes a changed entry count"
    mov dword [DATA + 0x1000], 7
    mov ebx, [PAGE]
    add dword [TABLE], 0x1000
    invlpg [PAGE]
    mov ebx, [PAGE]
    completes
    expect xbx, 7

paging_case "INVLPG forgets the whole of a large page"
    mov dword [PAGE_DIRECTORY_ENTRY], P | W | LARGE
    flush
    mov eax, [PAGE + DATA]
    mov dword [PAGE_DIRECTORY_ENTRY], 0
    invlpg [PAGE]
    faults PF, 0, mov eax, [PAGE + DATA]

paging_case "toggling CR4.PGE forgets global pages"
    or dword [TABLE], GLOBAL_PAGE
    mov xbx, cr4
    set_bits cr4, CR4_PGE
    mov eax, [PAGE]
    mov dword [TABLE], 0
    mov cr4, xbx
    faults PF, 0, mov eax, [PAGE]

paging_case "a page that becomes present needs no flush"
    gate IDT_ENTRY(PF), KERNEL_CODE, ADDRESS(%$handler), INTERRUPT_GATE
    mov dword [DATA], 7
    mov ebx, [PAGE + 0x2000]
%$handler:
    mov dword [TABLE + 2 * ENTRY_SIZE], DATA | P
    mov ebx, [PAGE + 0x2000]
    completes
    expect xbx, 7

paging_case "a large page gets its own dirty bit"
    mov dword [PAGE_DIRECTORY_ENTRY], P | W | LARGE
    flush
    mov dword [PAGE + DATA], 5
    completes
    expect [DATA], 5
    expect [PAGE_DIRECTORY_ENTRY], A | D, A | D

paging_case "SMEP keeps ring 0 from running user pages"
    mov word [DATA], DONE << 8 | 0xcd
    protect_kernel CR4_SMEP
    mov eax, [PAGE]
    mov eax, PAGE
    jmp xax
    ends_in PF, P | FETCH

paging_case "SMAP keeps ring 0 from reading user pages"
    protect_kernel CR4_SMAP
    faults PF, P, mov eax, [PAGE]

paging_case "STAC opens user pages and CLAC closes them again"
    protect_kernel CR4_SMAP
    stac
    mov [PAGE], eax
    clac
    faults PF, P | W, mov [PAGE], eax

paging_case "POPF closes user pages too"
    protect_kernel CR4_SMAP
    pushf
    stac
    mov eax, [PAGE]
    popf
    faults PF, P, mov eax, [PAGE]

paging_case "SMAP keeps descriptor tables off user pages whatever AC says"
    unlike_qemu
    descriptor SPARE, PAGE, 0xff, LDT_TYPE
    mov ax, SPARE
    lldt ax
    protect_kernel CR4_SMAP
    stac
    mov eax, [PAGE]
    mov ax, IN_LDT
    faults PF, P, mov fs, ax

paging_case "ring 3 reaches descriptor tables on supervisor pages"
    descriptor SPARE, PAGE, 0xff, LDT_TYPE
    descriptor 0, 0, 0, WRITABLE | DPL3, DATA
    mov ax, SPARE
    lldt ax
    clear_bits TABLE, U
    to_user
    load fs, IN_LDT | 3
    completes

paging_case "STAC is undefined in ring 3"
    to_user
    faults UD, NO_CODE, stac

paging_case "a contributory fault in delivering a page fault makes a double fault"
    and IDT_ACCESS_BYTE(PF), ~PRESENT
    mov eax, [PAGE + 0x2000]
    ends_in DF, 0

%if ENTRY_SIZE == 8
paging_case "a page that is not executable can still be read"
    write_msr EFER, EFER_NXE | EFER_MODE
    or dword [TABLE + 4], NX_HIGH
    mov eax, [PAGE]
    mov eax, PAGE
    jmp xax
    ends_in PF, P | FETCH

paging_case "NX is reserved until it is enabled"
    unlike_qemu
    or dword [TABLE + 4], NX_HIGH
    faults PF, P | RESERVED, mov eax, [PAGE]

paging_case "a large page must be aligned"
    unlike_qemu
    mov dword [PAGE_DIRECTORY_ENTRY], 0x2000 | P | LARGE
    flush
    faults PF, P | RESERVED, mov eax, [PAGE]
%endif
