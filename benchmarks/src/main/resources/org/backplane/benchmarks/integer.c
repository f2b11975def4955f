/* A hot loop of integer arithmetic, branches and table look-ups. */
#include <stdio.h>

int main(void) {
    static unsigned table[256];
    unsigned long x = 1, sum = 0;
    for (int i = 0; i < 100000000; i++) {
        x ^= x << 13;
        x ^= x >> 7;
        x ^= x << 17;
        if (x % 16 == 0) table[x >> 56]++;
        sum = sum * 31 + table[x & 255];
    }
    printf("%lu\n", sum);
}
