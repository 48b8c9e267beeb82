/* The sections of the document (document.h) that are tables. Private to this folder. */
#ifndef REPORT_SERVICE_TABLES_H
#define REPORT_SERVICE_TABLES_H

#include "report/service/document.h"

void tables_write_faults(struct document *document);
void tables_write_usage(struct document *document);
void tables_write_readings(struct document *document);

#endif
