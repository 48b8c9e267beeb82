/* A finding's chart as an HTML figure with inline SVG. Its styles are in html.c. Private to this
 * folder. */
#ifndef REPORT_SERVICE_SVG_H
#define REPORT_SERVICE_SVG_H

#include "report/service/document.h"

/* The episodes of `finding` are shaded. */
void svg_put_chart(struct document *document, const struct service_chart *chart,
                   const struct finding *finding);

#endif
