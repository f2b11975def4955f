/* watch BAR WINDOWS MILLISECONDS: uses the edu card's liveness register, and prints each window's longest turn in ns. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

static long now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000L + time.tv_nsec;
}

int main(int count, char **words) {
    if (count != 4) return 2;
    volatile unsigned *card = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, open(words[1], O_RDWR), 0);
    if (card == MAP_FAILED) return perror(words[1]), 1;
    unsigned value = 1;
    card[1] = value;
    long last = now();
    for (int windows = atoi(words[2]); windows > 0; windows--) {
        long longest = 0;
        for (long end = last + atol(words[3]) * 1000000; last < end;) {
            if (card[1] != ~value) return fputs("the card gave a wrong value\n", stderr), 1;
            card[1] = ++value;
            long time = now();
            if (time - last > longest) longest = time - last;
            last = time;
        }
        printf("%ld\n", longest);
    }
}
