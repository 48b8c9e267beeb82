/* The arithmetic that both forms of a finding's chart need. The functions are pure. Private to this
 * folder. */
#ifndef REPORT_SERVICE_SCALE_H
#define REPORT_SERVICE_SCALE_H

#include "report/service/model.h"

/* Whether two series are drawn on one scale. */
bool scale_is_shared(const struct service_series *a, const struct service_series *b);

/* The least and the greatest value of a series. */
struct range scale_extremes(const struct service_series *series);

/* A scale from one round number to another, for a series and all that share its scale. */
struct chart_scale {
    struct range range;
    double step;
};
struct chart_scale scale_of(const struct service_chart *chart, const struct service_series *series);

/* Where a time lies in the chart, from 0 to 1. */
double scale_position(const struct service_chart *chart, time_t when);

#endif
