; A boot sector that says NAME through the BIOS and waits for a key: r reboots, and any other powers off.
        bits 16
        org 0x7c00

        xor ax, ax
        mov ds, ax
        cld
        mov si, greeting
print:  lodsb
        mov ah, 0x0e
        mov bx, 7
        int 0x10
        cmp al, 10
        jne print

        xor ah, ah
        int 0x16
        cmp al, 'r'
        jne off
        jmp 0xffff:0

off:    mov ax, 0x5301                  ; APM: connect
        xor bx, bx
        int 0x15
        mov ax, 0x5307                  ; APM: set the power state of all devices to off
        mov bx, 1
        mov cx, 3
        int 0x15
        jmp $

greeting:
        db "booted ", NAME, ".", 13, 10
        times 510 - ($ - $$) db 0
        dw 0xaa55
