#include "ui/model/panes.h"

#include "site/verdict.h"
#include "ui/model/order.h"

#include <stdlib.h>
#include <string.h>

static const struct pane_column alarm_columns[] = {
    {"TIME", SOURCE_TIME, 3},   {"UNIT", SOURCE_ID, 0},     {"NAME", SOURCE_NAME, 2},
    {"ALARM", SOURCE_ALARM, 1}, {"COUNT", SOURCE_COUNT, 2},
};
static const struct pane_column unit_columns[] = {
    {"UNIT", SOURCE_ID, 0},
    {"NAME", SOURCE_NAME, 1},
    {"UNITS ON", SOURCE_RUNNING, 4},
};

/* Inserts the column at `at` unless the pane has it. Returns the place that follows it. */
static size_t add_column(struct pane *pane, struct pane_column column, size_t at)
{
    for (size_t i = 0; i < pane->column_count; i++)
        if (pane->columns[i].source == column.source &&
            strcmp(pane->columns[i].title, column.title) == 0)
            return i + 1;
    if (pane->column_count == PANE_COLUMNS)
        return at;
    memmove(&pane->columns[at + 1], &pane->columns[at],
            (pane->column_count++ - at) * sizeof column);
    pane->columns[at] = column;
    pane->sort += pane->sort > at;
    return at + 1;
}

static struct pane *add_pane(struct panes *panes, const char *title,
                             const struct pane_column *columns, size_t count)
{
    struct pane *pane = panes->list[panes->count++] = memory_new(1, sizeof *pane);
    pane->title = title;
    for (size_t i = 0; i < count; i++)
        add_column(pane, columns[i], i);
    return pane;
}

static bool is_minor(const struct kind *kind)
{
    return kind->type->parent != NULL;
}

/* Should the maps name more panes than can be had, the last takes the rest. */
static struct pane *pane_for(struct panes *panes, const struct kind *kind)
{
    for (size_t i = PANE_OF_ALARMS + 1; i < panes->count; i++)
        if (strcmp(panes->list[i]->title, kind->pane) == 0 || i == PANES_MAX - 1)
            return panes->list[i];
    struct pane *pane = add_pane(panes, kind->pane, unit_columns, COUNT_OF(unit_columns));
    pane->kind = kind;
    pane->minor = is_minor(kind);
    return pane;
}

static void learn_kind(struct panes *panes, const struct kind *kind)
{
    struct pane *pane = pane_for(panes, kind);
    size_t at = COUNT_OF(unit_columns);
    for (size_t i = 0; i < kind->column_count; i++) {
        const struct column *column = &kind->columns[i];
        at =
            add_column(pane, (struct pane_column){column->title, SOURCE_MAP, column->priority}, at);
    }
}

/* The minor panes come last, so that they are not in the way to the others. */
static void learn_map(struct panes *panes, const struct map *map)
{
    for (int minor = 0; minor <= 1; minor++)
        for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++)
            for (size_t k = 0; k < type->kind_count; k++)
                if (type->kinds[k].pane && is_minor(&type->kinds[k]) == minor)
                    learn_kind(panes, &type->kinds[k]);
}

static struct subject owner_of(struct subject subject)
{
    subject.unit = subject.unit ? unit_owner(subject.site, subject.device, subject.unit) : NULL;
    return subject;
}

/* Where two gateways list one system, the units behind either belong to it. */
static bool same_system(const struct unit *listed, const struct unit *other)
{
    return other && (other == listed || (other->twin && strcmp(other->id, listed->id) == 0));
}

static bool words_match(const struct row *row, const char *text)
{
    struct subject subject = row->subject;
    if (subject.unit && glyph_contains(display_name(subject).text, text))
        return true;
    if (row->alarm) {
        char id[SITE_ID_SIZE];
        alarm_unit_id(subject.site, row->alarm, id, sizeof id);
        return glyph_contains(display_alarm(subject.site, row->alarm).text, text) ||
               glyph_contains(id, text) ||
               glyph_contains(alarm_unit_name(subject.site, row->alarm), text);
    }
    for (size_t i = 0; i < subject.device->alarm_count; i++) {
        const struct alarm *alarm = &subject.device->alarms[i];
        if (!alarm->hidden && alarm_unit(subject.site, alarm) == subject.unit &&
            glyph_contains(display_alarm(subject.site, alarm).text, text))
            return true;
    }
    return false;
}

static bool passes(const struct filter *filter, const struct row *row)
{
    const struct unit *unit = row->subject.unit;
    if (row->alarm && row->alarm->point && row->alarm->point->urgent)
        return true;
    if (filter->faults_only && !row->alarm && unit->severity == SEVERITY_NONE &&
        unit_alarms_known(row->subject.site, row->subject.device, unit))
        return false;

    /* The systems stay listed, so that another can be picked. */
    struct subject system;
    if (!row->alarm && handle_find(filter->system, row->subject.site, &system) &&
        strcmp(unit->kind->id, system.unit->kind->id) != 0 &&
        !same_system(system.unit, owner_of(row->subject).unit))
        return false;
    return !filter->text[0] || words_match(row, filter->text);
}

static void add_row(struct panes *panes, struct pane *pane, struct row row)
{
    if (!passes(&panes->filter, &row))
        return;
    pane->rows = memory_extend(pane->rows, (size_t)pane->count, sizeof row);
    pane->rows[pane->count++] = row;
}

static void add_alarms(struct panes *panes, const struct site *site)
{
    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    struct pane *pane = panes->list[PANE_OF_ALARMS];
    pane->all.units = (int)count;
    for (size_t i = 0; i < count; i++) {
        struct subject subject = {site, &site->devices[alarms[i]->device],
                                  alarm_unit(site, alarms[i])};
        add_row(panes, pane, (struct row){.subject = subject, .alarm = alarms[i]});
    }
    free(alarms);
}

static bool owner_unknown(struct subject member)
{
    const struct unit_type *type = member.unit->type;
    for (size_t i = 0; i < type->relation_count; i++) {
        if (type->relations[i].number) {
            struct value number = subject_value(member, type->relations[i].number);
            return !value_known(&number);
        }
    }
    return false;
}

/* Returns false if the unit could belong to any system. */
static bool count_member(struct panes *panes, struct subject member)
{
    if (!member.unit->kind->running || !member.unit->type->counted)
        return true;
    const struct unit *owner = owner_of(member).unit;
    if (!owner || !owner->kind->pane)
        return !owner_unknown(member);
    struct pane *pane = pane_for(panes, owner->kind);
    for (int i = 0; i < pane->count; i++)
        if (same_system(pane->rows[i].subject.unit, owner))
            tally_add(&pane->rows[i].members, member);
    return true;
}

static void add_units(struct panes *panes, const struct site *site)
{
    for (struct subject subject = {.site = site}; subject_next(&subject);) {
        if (subject.unit->kind->pane) {
            struct pane *pane = pane_for(panes, subject.unit->kind);
            tally_add(&pane->all, subject);
            add_row(panes, pane, (struct row){.subject = subject});
        }
    }
    bool strays = false;
    for (struct subject subject = {.site = site}; subject_next(&subject);)
        strays |= !count_member(panes, subject);
    for (size_t i = 0; strays && i < panes->count; i++)
        for (int row = 0; row < panes->list[i]->count; row++)
            panes->list[i]->rows[row].members.rough = true;
}

static const struct point *alarm_point(const struct row *row)
{
    return row->alarm ? row->alarm->point : NULL;
}

static int find_row(const struct pane *pane, struct handle unit, const struct point *alarm)
{
    for (int i = 0; i < pane->count; i++)
        if (handle_same(handle_of(pane->rows[i].subject), unit) &&
            alarm_point(&pane->rows[i]) == alarm)
            return i;
    return -1;
}

static void follow_selection(struct pane *pane)
{
    int row = pane->selected.map ? find_row(pane, pane->selected, pane->selected_alarm) : -1;
    pane->cursor = row >= 0 ? row : layout_clamp(pane->cursor, 0, pane->count - 1);
}

static size_t most_telling(const struct panes *panes)
{
    size_t best = PANE_OF_ALARMS;
    for (size_t i = 0; i < panes->count && !panes->list[PANE_OF_ALARMS]->count; i++)
        best = panes->list[i]->count > panes->list[best]->count ? i : best;
    return best;
}

void panes_update(struct panes *panes, const struct site *site, const struct display *display)
{
    if (!panes->count)
        add_pane(panes, "Faults", alarm_columns, COUNT_OF(alarm_columns));
    for (size_t i = 0; i < site->device_count; i++)
        if (site->devices[i].map)
            learn_map(panes, site->devices[i].map);
    for (size_t i = 0; i < panes->count; i++) {
        struct pane *pane = panes->list[i];
        free(pane->rows);
        pane->rows = NULL;
        pane->count = 0;
        pane->all = (struct tally){0};
    }
    add_alarms(panes, site);
    add_units(panes, site);
    for (size_t i = 0; i < panes->count; i++) {
        order_rows(panes->list[i], display);
        follow_selection(panes->list[i]);
    }

    if (!panes->steered)
        panes->focus = most_telling(panes);
    if (!panes->list[panes->focus]->count)
        panes->focus = panes_neighbour(panes, 1);
    if (panes->steered)
        panes_select(panes, panes->focus, panes->list[panes->focus]->cursor);
}

void panes_free(struct panes *panes)
{
    for (size_t i = 0; i < panes->count; i++) {
        free(panes->list[i]->rows);
        free(panes->list[i]);
    }
}

const struct row *panes_selected(const struct panes *panes)
{
    const struct pane *pane = panes->list[panes->focus];
    return pane->count ? &pane->rows[pane->cursor] : NULL;
}

void panes_select(struct panes *panes, size_t index, int row)
{
    struct pane *pane = panes->list[index];
    if (!pane->count)
        return;
    panes->focus = index;
    panes->steered = true;
    pane->cursor = layout_clamp(row, 0, pane->count - 1);
    pane->selected = handle_of(pane->rows[pane->cursor].subject);
    pane->selected_alarm = alarm_point(&pane->rows[pane->cursor]);
}

size_t panes_neighbour(const struct panes *panes, int step)
{
    size_t index = panes->focus;
    for (size_t tried = 0; tried < panes->count; tried++) {
        index = (index + (step > 0 ? 1 : panes->count - 1)) % panes->count;
        if (panes->list[index]->count)
            break;
    }
    return index;
}

struct handle panes_step(struct panes *panes, struct handle from, int step)
{
    for (size_t i = PANE_OF_ALARMS + 1; i < panes->count; i++) {
        int row = find_row(panes->list[i], from, NULL);
        if (row >= 0) {
            panes_select(panes, i, row + step);
            return panes->list[i]->selected;
        }
    }
    return from;
}

struct handle panes_system_of(const struct row *row)
{
    struct subject system = owner_of(row->subject);
    for (struct subject other = {.site = system.site}; subject_next(&other);) {
        if (system.unit ? same_system(other.unit, system.unit)
                        : row->subject.unit && same_system(row->subject.unit, owner_of(other).unit))
            return handle_of(system.unit ? other : row->subject);
    }
    return (struct handle){0};
}

bool filter_active(const struct filter *filter)
{
    return filter->text[0] || filter->faults_only || filter->system.map;
}
