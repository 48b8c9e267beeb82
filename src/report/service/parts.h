/* The steps of service_gather(), each of which fills in one part of the report. They need the
 * report's period. Private to this folder. */
#ifndef REPORT_SERVICE_PARTS_H
#define REPORT_SERVICE_PARTS_H

#include "report/service/gather.h"

/* Adds the recorded units of a device that cannot be read and lists none. Returns its recorded map,
 * or NULL if nothing was added. The other parts name units by these. */
const struct map *absent_gather(struct service_report *report,
                                const struct service_request *request, const struct device *device);

/* Also moves the start of the period back to the earliest change that is listed, if that is later
 * than `earliest`. */
void changes_gather(struct service_report *report, const struct service_request *request,
                    time_t earliest);

void faults_gather(struct service_report *report, const struct service_request *request);

void findings_gather(struct service_report *report, const struct service_request *request,
                     const struct diagnosis *diagnosis);

void rules_gather(struct service_report *report, const struct service_request *request,
                  const struct diagnosis *diagnosis);

/* Needs the faults. `diagnosis` is NULL if no usage is known. */
void units_gather(struct service_report *report, const struct service_request *request,
                  const struct diagnosis *diagnosis);

/* Each of these needs the findings, and the parts that are declared before it. */
void charts_gather(struct service_report *report, const struct service_request *request);
void summary_gather(struct service_report *report, const struct service_request *request);
void conclusion_gather(struct service_report *report, const struct service_request *request);

#endif
