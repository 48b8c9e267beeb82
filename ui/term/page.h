/* A page of text that scrolls. A view writes all of its lines at every redraw, and only the visible
 * lines are drawn. A page is a local value that owns nothing. Main thread only. */
#ifndef UI_TERM_PAGE_H
#define UI_TERM_PAGE_H

#include "ui/term/span.h"

/* A page's scroll position, which is kept from one redraw to the next. */
struct scroll {
    int top;    /* the first visible line */
    int length; /* the lines that the page has */
    int height; /* the lines that fit on the screen */
};

struct page {
    const struct canvas *canvas;
    struct rect title, area;
    int top;        /* the first visible line */
    int length;     /* the lines written so far */
    bool measuring; /* lines are counted, but nothing is drawn */
};

/* The part of `area` that shows a page's lines. The first line of `area` is kept for the title. */
struct rect page_text_area(struct rect area);

/* Sets scroll->height for a page in `area`, and limits scroll->top to match scroll->length. */
void page_fit_scroll(struct scroll *scroll, struct rect area);

/* Starts a page that is drawn from line `top` on. */
struct page page_begin(const struct canvas *canvas, struct rect area, int top);

/* Starts a page that draws nothing, in order to find its length. */
struct page page_begin_measuring(const struct canvas *canvas, struct rect area);

/* Draws the title, with the scroll position if only part of the page is visible. */
void page_end(const struct page *page, const char *title);

/* Adds a line, and returns the span between its margins. */
struct screen_span page_line(struct page *page);

/* Starts a section, with a blank line above it unless it is the first. */
void page_heading(struct page *page, const char *text);

/* Writes wrapped text. `span` must be on the page's latest line. Every line of the text starts at
 * the span's current column. */
void page_wrap(struct page *page, struct screen_span span, enum role role, const char *text);

/* Writes a wrapped paragraph, or nothing if the text is empty. */
void page_text(struct page *page, int indent, enum role role, const char *text);

#endif
