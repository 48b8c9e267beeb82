/* The service report as people read it: its sections, their order and their words. A format says
 * only how each sort of block looks. Private to this folder. */
#ifndef REPORT_SERVICE_DOCUMENT_H
#define REPORT_SERVICE_DOCUMENT_H

#include "report/service/model.h"

#include <stdio.h>

#define DOCUMENT_MAX_COLUMNS 10

struct document_fact {
    const char *label, *text; /* one without text is left out, and one without a label continues */
};

struct document_row {
    const char *cells[DOCUMENT_MAX_COLUMNS];
    const char *note; /* goes below the cells; may be NULL */
    bool stands_out;
};

struct document_table {
    const char *titles[DOCUMENT_MAX_COLUMNS];
    bool is_number[DOCUMENT_MAX_COLUMNS];
    size_t column_count;
    struct document_row *rows;
    size_t row_count;
};

/* A line of a list, with a word or two before it that says what it is. */
struct document_item {
    const char *mark;
    enum concern concern;
    const char *title;
    struct text_list details;
    bool is_over;
};

struct document_finding {
    const char *mark, *title;
    const struct document_fact *facts;
    size_t fact_count;
    const struct service_finding *entry; /* for its charts */
};

struct document;

struct document_format {
    void (*verdict)(struct document *document);
    void (*heading)(struct document *document, const char *text);
    void (*subheading)(struct document *document, const char *text);
    void (*paragraph)(struct document *document, const char *text);
    void (*lines)(struct document *document, const struct text_list *lines); /* as typed */
    void (*facts)(struct document *document, const struct document_fact *facts, size_t count);
    void (*item)(struct document *document, const struct document_item *item);
    void (*finding)(struct document *document, const struct document_finding *finding);
    void (*table)(struct document *document, const struct document_table *table);
};

struct document {
    FILE *out;
    const struct service_report *report;
    const struct document_format *format;
    struct arena arena; /* for the words; the format frees it */
};

/* Writes all that follows the title. */
void document_write(struct document *document);

#endif
