; A Multiboot guest that writes to every virtio-blk disk for ever. WritingGuest.java knows what it writes.
; It prints "ready" and waits for a key. Then it makes WRITES_PER_FLUSH writes to all disks, flushes them, prints the
; number of the last write in hex, and so on. If a request fails it prints "error" and stops.
bits 32
org 0x100000

COM1            equ 0x3f8
BARS            equ 0xd0000000          ; a page for each disk
RINGS           equ 0x200000            ; likewise
DATA            equ 0x300000
PAGE            equ 0x1000

; Within a disk's BAR
FEATURE_SELECT  equ 0x08
FEATURES        equ 0x0c
STATUS          equ 0x14
QUEUE_SIZE      equ 0x18
QUEUE_ENABLE    equ 0x1c
QUEUE_DESC      equ 0x20
QUEUE_DRIVER    equ 0x28
QUEUE_DEVICE    equ 0x30
NOTIFY          equ 0x800

; Within its page of RINGS, after three descriptors: the header, the data, the outcome
AVAILABLE       equ 0x100
USED            equ 0x200
HEADER          equ 0x300
OUTCOME         equ 0x320

VIRTIO_BLK_T_OUT    equ 1
VIRTIO_BLK_T_FLUSH  equ 4
VIRTIO_BLK_F_FLUSH  equ 1 << 9

header: dd 0x1badb002, 1 << 16, -(0x1badb002 + (1 << 16)), header, header, 0, 0, start

start:  mov esp, RINGS
        mov ebx, 0x80000000
.slot:  xor ecx, ecx
        call select_config
        in eax, dx
        cmp eax, 0x10421af4
        jne .next
        call set_up_disk
.next:  add ebx, 1 << 11
        test ebx, 1 << 16
        jz .slot

        mov esi, ready
        call print
        mov dx, COM1 + 1                ; the UART takes input once its interrupt is enabled
        mov al, 1
        out dx, al
        mov dx, COM1 + 5
.key:   in al, dx
        test al, 1
        jz .key

.write: inc dword [number]
        call make_data
        mov eax, VIRTIO_BLK_T_OUT
        mov edx, 1
        call ask_all
        test dword [number], WRITES_PER_FLUSH - 1
        jnz .write
        mov eax, VIRTIO_BLK_T_FLUSH
        xor ebx, ebx
        mov edx, 2
        call ask_all
        call print_number
        jmp .write

; Selects register ecx of the PCI function ebx, and leaves the data port in dx.
select_config:
        lea eax, [ebx + ecx]
        mov dx, 0xcf8
        out dx, eax
        mov dx, 0xcfc
        ret

set_up_disk:
        mov esi, [pages]
        add dword [pages], PAGE
        lea edi, [esi + RINGS]
        add esi, BARS
        mov ecx, 0x10
        call select_config
        mov eax, esi
        out dx, eax
        mov ecx, 4
        call select_config
        mov eax, 0x406                  ; memory, bus master, no INTx
        out dx, eax

        mov byte [esi + STATUS], 3
        mov dword [esi + FEATURES], VIRTIO_BLK_F_FLUSH
        mov dword [esi + FEATURE_SELECT], 1
        mov dword [esi + FEATURES], 1   ; VIRTIO_F_VERSION_1
        mov byte [esi + STATUS], 11
        mov word [esi + QUEUE_SIZE], 4
        mov [esi + QUEUE_DESC], edi
        lea eax, [edi + AVAILABLE]
        mov [esi + QUEUE_DRIVER], eax
        lea eax, [edi + USED]
        mov [esi + QUEUE_DEVICE], eax
        mov word [esi + QUEUE_ENABLE], 1
        mov byte [esi + STATUS], 15

        lea eax, [edi + HEADER]
        mov [edi], eax
        mov dword [edi + 8], 16
        mov word [edi + 12], 1          ; NEXT
        mov dword [edi + 16], DATA
        mov dword [edi + 28], 2 << 16 | 1
        lea eax, [edi + OUTCOME]
        mov [edi + 32], eax
        mov dword [edi + 40], 1
        mov word [edi + 44], 2          ; WRITE
        ret

; Fills DATA with the write's number. Returns its first sector in ebx, and its bytes in ecx.
make_data:
        imul eax, [number], 0x9e3779b1
        mov edx, eax
        shr edx, 15
        xor eax, edx
        imul eax, eax, 0x85ebca6b
        mov esi, eax
        shr esi, 26
        inc esi
        shl esi, 9
        shr eax, 4
        xor edx, edx
        mov ecx, SECTORS - 64
        div ecx
        mov ebx, edx
        mov eax, [number]
        mov edi, DATA
        mov ecx, esi
        shr ecx, 2
        rep stosd
        mov ecx, esi
        ret

; Sends every disk a request of type eax for ecx bytes at sector ebx, whose header leads to descriptor edx. Waits for all.
ask_all:
        xor esi, esi
.send:  mov [esi + RINGS + HEADER], eax
        mov [esi + RINGS + HEADER + 8], ebx
        mov [esi + RINGS + 14], dx
        mov [esi + RINGS + 24], ecx
        inc word [esi + RINGS + AVAILABLE + 2]
        mov word [esi + BARS + NOTIFY], 0
        add esi, PAGE
        cmp esi, [pages]
        jb .send
        xor esi, esi
.wait:  mov ax, [esi + RINGS + AVAILABLE + 2]
        pause
        cmp ax, [esi + RINGS + USED + 2]
        jne .wait
        cmp byte [esi + RINGS + OUTCOME], 0
        jne .fail
        add esi, PAGE
        cmp esi, [pages]
        jb .wait
        ret
.fail:  mov esi, error
        call print
        hlt

print_number:
        mov ebx, [number]
        mov edi, line
.digit: rol ebx, 4
        mov eax, ebx
        and eax, 15
        mov al, [digits + eax]
        stosb
        cmp edi, line + 8
        jb .digit
        mov esi, line
print:  mov dx, COM1 + 5
        in al, dx
        test al, 0x20
        jz print
        lodsb
        mov dx, COM1
        out dx, al
        cmp al, 10
        jne print
        ret

ready:  db "ready", 10
error:  db "error", 10
digits: db "0123456789abcdef"

        times PAGE - ($ - $$) db 0      ; what changes lies apart from the code
line:   db "00000000", 10
align 4
number: dd 0
pages:  dd 0                            ; PAGE times the number of disks
