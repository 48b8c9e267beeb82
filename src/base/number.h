/* Replacements for the few functions of libm that vrftop needs. Linking libm would keep 400 KiB
 * resident, a twelfth of the console's memory. The macros of <math.h> and fabs() need no libm.
 * These functions are pure, so any thread may call them. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <math.h>

/* Like fmin() and fmax(): if only one argument is NaN, the result is the other argument. */
double number_min(double a, double b);
double number_max(double a, double b);

/* Like floor(), ceil() and round(), except that the result is never -0. */
double number_floor(double number);
double number_ceil(double number);
double number_round(double number);

/* The exponent must not be negative. */
double number_power_of_ten(int exponent);

#endif
