/* Bodies under gravity, then a matrix product. It uses only operations that IEEE 754 defines exactly. */
#include <math.h>
#include <stdio.h>

enum { BODIES = 16, STEPS = 60000, SIDE = 384 };

static double position[BODIES][3], velocity[BODIES][3];
static float a[SIDE][SIDE], b[SIDE][SIDE], product[SIDE][SIDE];

static void attract(int i, int j) {
    double d[3], square = 0.1;
    for (int k = 0; k < 3; k++) {
        d[k] = position[i][k] - position[j][k];
        square += d[k] * d[k];
    }
    double pull = 0.001 / (square * sqrt(square));
    for (int k = 0; k < 3; k++) {
        velocity[i][k] -= d[k] * pull;
        velocity[j][k] += d[k] * pull;
    }
}

int main(void) {
    for (int i = 0; i < BODIES; i++)
        for (int k = 0; k < 3; k++) position[i][k] = (i * 7 + k * 5) % 11 + i / 16.0;
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < BODIES; i++)
            for (int j = 0; j < i; j++) attract(i, j);
        for (int i = 0; i < BODIES; i++)
            for (int k = 0; k < 3; k++) position[i][k] += 0.001 * velocity[i][k];
    }

    for (int i = 0; i < SIDE; i++)
        for (int j = 0; j < SIDE; j++) a[i][j] = b[j][i] = 1.0f / (1 + i + 2 * j);
    for (int i = 0; i < SIDE; i++)
        for (int k = 0; k < SIDE; k++)
            for (int j = 0; j < SIDE; j++) product[i][j] += a[i][k] * b[k][j];

    printf("%a %a\n", position[3][1], product[5][7]);
}
