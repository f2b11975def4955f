/* Cheap system calls: one that does nothing, and a byte through a pipe. */
#include <stdio.h>
#include <unistd.h>

int main(void) {
    int ends[2];
    long sum = 0;
    if (pipe(ends) != 0) return 1;
    for (int i = 0; i < 400000; i++) {
        unsigned char byte = i;
        sum += getppid() > 0;
        if (write(ends[1], &byte, 1) != 1 || read(ends[0], &byte, 1) != 1) return 1;
        sum += byte;
    }
    printf("%ld\n", sum);
}
