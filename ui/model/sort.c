#include "ui/model/sort.h"

#include <ctype.h>
#include <stdlib.h>

struct keyed_row {
    struct pane_row row;
    struct display_text key;
    int position;
    int direction;
};

/* Compares runs of digits as numbers, so that "Room 9" comes before "Room 10". */
static int compare_naturally(const char *a, const char *b)
{
    for (;;) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            char *after_a, *after_b;
            unsigned long x = strtoul(a, &after_a, 10);
            unsigned long y = strtoul(b, &after_b, 10);
            if (x != y)
                return x < y ? -1 : 1;
            a = after_a;
            b = after_b;
            continue;
        }
        int difference = tolower((unsigned char)*a) - tolower((unsigned char)*b++);
        if (difference || !*a++)
            return difference;
    }
}

static int compare_keys(const struct display_text *a, const struct display_text *b)
{
    if (a->numeric != b->numeric)
        return a->numeric ? -1 : 1;
    if (a->numeric)
        return (a->number > b->number) - (a->number < b->number);
    return compare_naturally(a->text, b->text);
}

static int compare_rows(const void *left, const void *right)
{
    const struct keyed_row *a = left;
    const struct keyed_row *b = right;
    if (a->key.known != b->key.known)
        return a->key.known ? -1 : 1;
    int order = a->key.known ? compare_keys(&a->key, &b->key) * a->direction : 0;
    return order ? order : a->position - b->position;
}

void sort_rows(struct pane *pane, const struct display *display)
{
    if (!pane->sort)
        return;
    struct keyed_row *keyed = memory_new((size_t)pane->count, sizeof *keyed);
    for (int i = 0; i < pane->count; i++)
        keyed[i] = (struct keyed_row){
            .row = pane->rows[i],
            .key = columns_format(display, &pane->rows[i], &pane->columns[pane->sort - 1]),
            .position = i,
            .direction = pane->reverse ? -1 : 1,
        };
    qsort(keyed, (size_t)pane->count, sizeof *keyed, compare_rows);
    for (int i = 0; i < pane->count; i++)
        pane->rows[i] = keyed[i].row;
    free(keyed);
}

static bool column_in_use(const struct pane *pane, const struct display *display, size_t column)
{
    for (int i = 0; i < pane->count; i++)
        if (!columns_format(display, &pane->rows[i], &pane->columns[column]).absent)
            return true;
    return false;
}

void sort_by_adjacent_column(struct pane *pane, const struct display *display, int step)
{
    size_t orders = pane->column_count + 1;
    do
        pane->sort = (pane->sort + (step > 0 ? 1 : orders - 1)) % orders;
    while (pane->sort && !column_in_use(pane, display, pane->sort - 1));
    pane->reverse = false;
}
