#include "ui/term/layout.h"

#define MIN_WIDTH_FOR_SIDE 140
#define PREVIEW_ROWS 2

int layout_min(int a, int b)
{
    return a < b ? a : b;
}

int layout_max(int a, int b)
{
    return a > b ? a : b;
}

int layout_clamp(int value, int low, int high)
{
    return layout_max(low, layout_min(value, high));
}

struct rect layout_take_top(struct rect *area, int height)
{
    struct rect part = *area;
    part.height = layout_clamp(height, 0, area->height);
    area->y += part.height;
    area->height -= part.height;
    return part;
}

struct rect layout_take_bottom(struct rect *area, int height)
{
    struct rect part = *area;
    part.height = layout_clamp(height, 0, area->height);
    area->height -= part.height;
    part.y += area->height;
    return part;
}

struct screen_areas layout_screen(int height, int width, int banner_lines)
{
    /* On a very short screen, the verdict is the last line to be dropped. */
    struct screen_areas areas = {.body = {.height = height, .width = width}};
    areas.title = layout_take_top(&areas.body, height >= 3);
    areas.verdict = layout_take_top(&areas.body, 1);
    areas.footer = layout_take_bottom(&areas.body, 1);
    areas.banners =
        layout_take_top(&areas.body, layout_min(banner_lines, (areas.body.height + 2) / 3));
    return areas;
}

struct rect layout_take_side(struct rect *body)
{
    struct rect side = *body;
    side.width = body->width >= MIN_WIDTH_FOR_SIDE ? layout_min(body->width / 3, 80) : 0;
    side.x += body->width - side.width;
    body->width -= side.width ? side.width + 1 : 0;
    return side;
}

/* Gives the pane its title line, and then more rows until it shows `rows` or the spare lines run
 * out. */
static void grow(struct pane_box *box, int rows, int *spare)
{
    if (box->rows && !box->area.height && *spare) {
        box->area.height = 1;
        --*spare;
    }
    while (box->visible_rows < layout_min(rows, box->rows)) {
        int cost = box->visible_rows ? 1 : 1 + box->extra_lines;
        if (cost > *spare)
            return;
        *spare -= cost;
        box->area.height += cost;
        box->visible_rows++;
    }
}

/* Shares the spare lines evenly, either among the secondary panes or among the others. */
static void share_spare_lines(struct pane_box *boxes, size_t count, bool secondary, int *spare)
{
    for (int rows = 1, still_growing = 1; still_growing && *spare; rows++) {
        still_growing = 0;
        for (struct pane_box *box = boxes; box < boxes + count; box++) {
            if (box->secondary == secondary) {
                grow(box, rows, spare);
                still_growing += box->visible_rows >= rows;
            }
        }
    }
}

void layout_panes(struct rect area, struct pane_box *boxes, size_t count, size_t focus)
{
    int spare = area.height;
    for (size_t i = 0; i < count; i++)
        boxes[i].area.height = boxes[i].visible_rows = 0;
    if (!count)
        return;

    grow(&boxes[focus], 1, &spare);
    for (size_t i = 0; i < count; i++)
        if (!boxes[i].secondary)
            grow(&boxes[i], 0, &spare);
    grow(&boxes[0], area.height / 4, &spare);
    grow(&boxes[focus], area.height / 3, &spare);

    /* Of the remaining panes, the longest list is the most useful to see a part of. */
    size_t longest = 0;
    for (size_t i = 0; i < count; i++)
        longest = boxes[i].rows > boxes[longest].rows ? i : longest;
    grow(&boxes[longest], area.height / 5, &spare);
    int preview = layout_max(PREVIEW_ROWS, area.height / 8);
    for (size_t i = 0; i < count; i++)
        if (!boxes[i].secondary || preview > PREVIEW_ROWS)
            grow(&boxes[i], boxes[i].secondary ? preview - PREVIEW_ROWS : preview, &spare);

    grow(&boxes[focus], area.height, &spare);
    share_spare_lines(boxes, count, false, &spare);
    share_spare_lines(boxes, count, true, &spare);
    for (size_t i = 0; i < count; i++)
        boxes[i].area = layout_take_top(&area, boxes[i].area.height);
}

void layout_slots(int width, int gap, struct layout_slot *slots, size_t count)
{
    int spare = width + gap;
    for (int priority = 0; priority <= LAYOUT_LAST_PRIORITY; priority++) {
        for (struct layout_slot *slot = slots; slot < slots + count; slot++) {
            if (slot->priority != priority)
                continue;
            int need = slot->min_width ? layout_min(slot->min_width, slot->wanted_width)
                                       : slot->wanted_width;
            slot->width = need + gap <= spare ? need : 0;
            spare -= slot->width ? need + gap : 0;
        }
    }

    int x = 0;
    for (struct layout_slot *slot = slots; slot < slots + count; slot++) {
        slot->x = x;
        if (!slot->width)
            continue;
        int more = layout_min(spare, slot->wanted_width - slot->width);
        slot->width += more;
        spare -= more;
        x += slot->width + gap;
    }
}

int layout_scroll(int top, int cursor, int count, int height)
{
    return layout_clamp(layout_clamp(top, cursor - height + 1, cursor), 0, count - height);
}
