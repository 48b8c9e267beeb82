/* Replacements for the few functions of libm that vrftop needs. Linking libm would keep 400 KiB
 * resident, a twelfth of the console's memory. The macros of <math.h> and fabs() need no libm.
 * These functions are pure, so any thread may call them. They are inline, because every
 * value that is decoded needs several. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <math.h>
#include <stdint.h>

/* Like fmin() and fmax(): if only one argument is NaN, the result is the other argument. */
static inline double number_min(double a, double b)
{
    return a < b || isnan(b) ? a : b;
}

static inline double number_max(double a, double b)
{
    return a > b || isnan(b) ? a : b;
}

/* Like trunc(), floor(), ceil() and round(), except that the result is never -0. Every double of
 * magnitude 2^52 or more is already a whole number. */
static inline double number_trunc(double number)
{
    return fabs(number) < 0x1p52 ? (double)(int64_t)number : number;
}

static inline double number_floor(double number)
{
    double whole = number_trunc(number);
    return whole - (whole > number);
}

static inline double number_ceil(double number)
{
    double whole = number_trunc(number);
    return whole + (whole < number);
}

static inline double number_round(double number)
{
    double whole = number_trunc(number);
    return whole + (number - whole >= 0.5) - (whole - number >= 0.5);
}

/* The exponent must not be negative. */
static inline double number_power_of_ten(int exponent)
{
    double power = 1;
    while (exponent-- > 0)
        power *= 10;
    return power;
}

#endif
