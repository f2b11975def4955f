package org.backplane.engine.soft.x87;

import static org.backplane.engine.soft.x87.DoubleDouble.ONE;

import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Taylor series, good to about 80 bits on the ranges given. Those of odd functions are divided by their argument, so
 * that the caller can keep apart an exponent that no double holds.
 */
final class Series {
    private static final List<DoubleDouble> SINE = byRatio(12, n -> -(2.0 * n) * (2 * n + 1));
    private static final List<DoubleDouble> COSINE = byRatio(13, n -> -(2.0 * n) * (2 * n - 1));
    private static final List<DoubleDouble> EXPONENTIAL = byRatio(22, n -> n + 1);
    private static final List<DoubleDouble> AREA_TANGENT = IntStream.range(0, 16)
            .mapToObj(n -> ONE.dividedBy(DoubleDouble.of(2 * n + 1)))
            .toList();

    private Series() {}

    /** sin(x) / x, up to pi / 4. */
    static DoubleDouble sineRatio(DoubleDouble x) {
        return evaluate(SINE, x.times(x));
    }

    /** cos(x), up to pi / 4. */
    static DoubleDouble cosine(DoubleDouble x) {
        return evaluate(COSINE, x.times(x));
    }

    /** (e^x - 1) / x, up to ln 2. */
    static DoubleDouble exponentialRatio(DoubleDouble x) {
        return evaluate(EXPONENTIAL, x);
    }

    /** artanh(x) / x, up to 0.18. */
    static DoubleDouble areaTangentRatio(DoubleDouble x) {
        return evaluate(AREA_TANGENT, x.times(x));
    }

    /** arctan(x), from 0 to 1: a double's answer, and the tangent of what that misses. */
    static DoubleDouble arcTangent(DoubleDouble x) {
        DoubleDouble guess = DoubleDouble.of(StrictMath.atan(x.high()));
        DoubleDouble sine = guess.times(sineRatio(guess));
        DoubleDouble cosine = cosine(guess);
        return guess.plus(x.times(cosine).minus(sine).dividedBy(cosine.plus(x.times(sine))));
    }

    /** Coefficients that start at one, each the one before it over a divisor. */
    private static List<DoubleDouble> byRatio(int terms, IntToDoubleFunction divisor) {
        DoubleDouble[] coefficients = new DoubleDouble[terms];
        coefficients[0] = ONE;
        for (int n = 1; n < terms; n++) {
            coefficients[n] = coefficients[n - 1].dividedBy(DoubleDouble.of(divisor.applyAsDouble(n)));
        }
        return List.of(coefficients);
    }

    /** Horner's rule on doubles, with the rounding errors gathered beside it. Each term outweighs all later ones. */
    private static DoubleDouble evaluate(List<DoubleDouble> coefficients, DoubleDouble x) {
        double sum = 0;
        double error = 0;
        for (int n = coefficients.size() - 1; n >= 0; n--) {
            DoubleDouble coefficient = coefficients.get(n);
            double product = sum * x.high();
            double productError = Math.fma(sum, x.high(), -product) + sum * x.low();
            sum = coefficient.high() + product;
            error = error * x.high() + (productError + coefficient.low() + (product - (sum - coefficient.high())));
        }
        return DoubleDouble.ordered(sum, error);
    }
}
