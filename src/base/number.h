/* The little that we need of <math.h> beyond its macros and fabs(). Linking libm for it would keep
 * 400 KiB resident, a twelfth of the console's memory. Pure functions; any thread. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <math.h>

/* As fmin() and fmax(): a NaN loses to a number. */
double number_min(double a, double b);
double number_max(double a, double b);

/* As floor(), ceil() and round(), but never -0. */
double number_floor(double number);
double number_ceil(double number);
double number_round(double number);

/* For an exponent from 0 up. */
double number_power_of_ten(int exponent);

#endif
