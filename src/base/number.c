#include "base/number.h"

#include <stdint.h>

double number_min(double a, double b)
{
    return a < b || isnan(b) ? a : b;
}

double number_max(double a, double b)
{
    return a > b || isnan(b) ? a : b;
}

/* Rounds towards zero. Every double of magnitude 2^52 or more is already a whole number. */
static double whole_part(double number)
{
    return fabs(number) < 0x1p52 ? (double)(int64_t)number : number;
}

double number_floor(double number)
{
    double whole = whole_part(number);
    return whole - (whole > number);
}

double number_ceil(double number)
{
    double whole = whole_part(number);
    return whole + (whole < number);
}

double number_round(double number)
{
    double whole = whole_part(number);
    return whole + (number - whole >= 0.5) - (whole - number >= 0.5);
}

double number_power_of_ten(int exponent)
{
    double power = 1;
    while (exponent-- > 0)
        power *= 10;
    return power;
}
