/* Writes new functions for ten minutes. Most run once, and one in 64 often enough to be translated. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum { ARENA = 64 << 20, STEPS = 40, SLOT = 256, SECONDS = 600 };

int main(void) {
    unsigned char *arena = mmap(0, ARENA, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (arena == MAP_FAILED) return 1;
    unsigned seed = 1;
    time_t end = time(0) + SECONDS;
    for (unsigned long made = 0; time(0) < end; made++) {
        unsigned char *start = arena + made * SLOT % ARENA, *at = start;
        unsigned expected = 0;
        memcpy(at, "\x31\xc0", 2); /* xor eax, eax */
        at += 2;
        for (int i = 0; i < STEPS; i++, at += 5) {
            seed = seed * 1664525 + 1013904223;
            at[0] = seed >> 31 ? 0x05 : 0x35; /* add or xor eax, seed */
            memcpy(at + 1, &seed, 4);
            expected = seed >> 31 ? expected + seed : expected ^ seed;
        }
        *at = 0xc3; /* ret */
        for (int runs = made % 64 ? 1 : 20000; runs > 0; runs--) {
            if (((unsigned (*)(void)) start)() != expected) return 1;
        }
    }
    puts("all right");
}
