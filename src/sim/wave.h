/* A sine wave without libm. The function is pure, so any thread may call it. */
#ifndef SIM_WAVE_H
#define SIM_WAVE_H

/* Approximates sin(2 * pi * cycles) with two parabolas. */
double wave_at(double cycles);

#endif
