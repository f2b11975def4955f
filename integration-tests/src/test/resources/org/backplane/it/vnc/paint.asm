; A boot sector that paints 320x200 in 256 colours below a red bar, and sends each key to the serial port.
; Escape makes it change to text.
        bits 16
        org 0x7c00

        mov ax, 0x13
        int 0x10
        push 0xa000
        pop es
        xor di, di
        cld
        mov al, 4
        mov cx, 320 * 20
        rep stosb
paint:  mov ax, di
        shr al, 2
        xor al, ah
        stosb
        cmp di, 320 * 200
        jb paint
        mov al, '>'

send:   mov dx, 0x3f8
        out dx, al
read:   xor ah, ah
        int 0x16
        cmp al, 27
        jne send

        mov ax, 3
        int 0x10
        mov ah, 1                       ; A cursor would blink.
        mov cx, 0x2000
        int 0x10
        mov ax, 0x0900 + 'x'            ; Yellow on blue.
        mov bx, 0x1e
        mov cx, 80 * 25
        int 0x10
        jmp read

        times 510 - ($ - $$) db 0
        dw 0xaa55
        times (1 << 20) - 512 db 0
