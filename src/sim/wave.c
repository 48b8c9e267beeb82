#include "sim/wave.h"

#include "base/number.h"

double wave_at(double cycles)
{
    double phase = 2 * (cycles - number_round(cycles));
    return 4 * phase * (1 - fabs(phase));
}
