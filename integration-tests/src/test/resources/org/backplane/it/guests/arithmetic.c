/* Prints the same in 32-bit and 64-bit builds. */
#include <inttypes.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static sigjmp_buf recovery;

static void recover(int signal) {
    siglongjmp(recovery, signal);
}

static int ascending(const void *a, const void *b) {
    return (*(const int64_t *) a > *(const int64_t *) b) - (*(const int64_t *) a < *(const int64_t *) b);
}

int main(void) {
    static int64_t values[5000];
    uint64_t x = 88172645463325252u;
    for (int i = 0; i < 5000; i++) {
        x = x * 6364136223846793005u + 1442695040888963407u;
        values[i] = (int64_t) x / (i + 3) >> i % 40;
    }
    qsort(values, 5000, sizeof *values, ascending);
    printf("%" PRId64 " %" PRId64 "\n", values[17], values[4321] % 1000003);

    long double sum = 0;
    for (int i = 1; i < 5000; i++) sum += sqrtl(values[i] & 0xffff) / i;
    printf("%La %.15Lg %.15Lg\n", sum, logl(sum), atanl(sum));

    signal(SIGFPE, recover);
    signal(SIGSEGV, recover);
    volatile int zero = 0, *volatile nowhere = NULL;
    int caught = sigsetjmp(recovery, 1);
    printf("signal %d\n", caught);
    if (caught == 0) zero = 7 / zero;
    if (caught == SIGFPE) *nowhere = 1;
}
