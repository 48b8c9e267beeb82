/* A page that scrolls. A view writes all its lines every time, and those in sight are drawn. */
#ifndef UI_TERM_PAGE_H
#define UI_TERM_PAGE_H

#include "ui/term/span.h"

/* What a page remembers from one drawing to the next. */
struct scroll {
    int top;
    int length, height;
};

struct page {
    const struct canvas *canvas;
    struct scroll *scroll;
    struct rect title, area;
    int length; /* lines so far */
};

/* The first line of `area` is kept for the title. */
struct page page_begin(const struct canvas *canvas, struct rect area, struct scroll *scroll);

/* Draws the title, with the page's position if not all of it is in sight. */
void page_end(struct page *page, const char *title);

/* A pen for the next line, inside the margins. */
struct screen_span page_line(struct page *page);

/* Starts a section, with a blank line above it unless it is the first. */
void page_heading(struct page *page, const char *text);

/* Wraps text from where `pen`, the page's latest line, stands; further lines start there too. */
void page_wrap(struct page *page, struct screen_span span, enum role role, const char *text);

/* A paragraph; nothing if the text is empty. */
void page_text(struct page *page, int indent, enum role role, const char *text);

#endif
