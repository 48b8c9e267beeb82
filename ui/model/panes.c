#include "ui/model/panes.h"

#include "site/verdict.h"
#include "ui/model/sort.h"

#include <stdlib.h>
#include <string.h>

static const struct pane_column alarm_columns[] = {
    {"TIME", CONTENT_ALARM_TIME, 3},  {"UNIT", CONTENT_ID, 0},           {"NAME", CONTENT_NAME, 2},
    {"ALARM", CONTENT_ALARM_TEXT, 1}, {"COUNT", CONTENT_ALARM_COUNT, 2},
};
static const struct pane_column unit_columns[] = {
    {"UNIT", CONTENT_ID, 0},
    {"NAME", CONTENT_NAME, 1},
    {"UNITS ON", CONTENT_UNITS_RUNNING, 4},
    {"WHY", CONTENT_WHY, 1}, /* the map's columns go before it, except the trend */
};

/* Inserts the column at index `at`, unless the pane has it already. Returns the index after the
 * column. */
static size_t add_column(struct pane *pane, struct pane_column column, size_t at)
{
    for (size_t i = 0; i < pane->column_count; i++)
        if (pane->columns[i].content == column.content &&
            strcmp(pane->columns[i].title, column.title) == 0)
            return i + 1;
    if (pane->column_count == PANE_COLUMNS_MAX)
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

static bool is_secondary(const struct kind *kind)
{
    return kind->type->parent != NULL;
}

/* Finds or creates the kind's pane. If the maps name more panes than PANES_MAX allows, the last
 * pane takes the remaining kinds. */
static struct pane *pane_for(struct panes *panes, const struct kind *kind)
{
    for (size_t i = ALARM_PANE + 1; i < panes->count; i++)
        if (strcmp(panes->list[i]->title, kind->pane) == 0 || i == PANES_MAX - 1)
            return panes->list[i];
    struct pane *pane = add_pane(panes, kind->pane, unit_columns, COUNT_OF(unit_columns));
    pane->kind = kind;
    pane->secondary = is_secondary(kind);
    return pane;
}

static void add_kind_columns(struct panes *panes, const struct kind *kind)
{
    struct pane *pane = pane_for(panes, kind);
    size_t at = COUNT_OF(unit_columns) - 1;
    for (size_t i = 0; i < kind->column_count; i++) {
        const struct column *column = &kind->columns[i];
        if (column->style == COLUMN_TREND)
            at = pane->column_count;
        at = add_column(
            pane, (struct pane_column){column->title, CONTENT_FROM_MAP, column->priority}, at);
    }
}

/* Secondary panes are added last, so that the user reaches the main panes first. */
static void add_map_panes(struct panes *panes, const struct map *map)
{
    for (int secondary = 0; secondary <= 1; secondary++)
        for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++)
            for (size_t k = 0; k < type->kind_count; k++)
                if (type->kinds[k].pane && is_secondary(&type->kinds[k]) == secondary)
                    add_kind_columns(panes, &type->kinds[k]);
}

static void add_row(struct panes *panes, struct pane *pane, struct pane_row row)
{
    if (!pane_filter_passes(&panes->filter, &row))
        return;
    pane->rows = memory_extend(pane->rows, (size_t)pane->count, sizeof row);
    pane->rows[pane->count++] = row;
}

static void add_alarms(struct panes *panes, const struct site *site, bool active)
{
    size_t count;
    const struct alarm **alarms = site_alarms(site, &count);
    struct pane *pane = panes->list[ALARM_PANE];
    for (size_t i = 0; i < count; i++) {
        if (alarms[i]->active != active)
            continue;
        pane->all.units++;
        struct located_unit located = {site, &site->devices[alarms[i]->device],
                                       alarm_unit(site, alarms[i])};
        add_row(panes, pane, (struct pane_row){.located = located, .alarm = alarms[i]});
    }
    free(alarms);
}

static void add_findings(struct panes *panes, const struct site *site, const struct why *why)
{
    struct pane *pane = panes->list[ALARM_PANE];
    size_t count = why_open_count(why);
    pane->all.units += (int)count;
    for (size_t i = 0; i < count; i++) {
        const struct finding *finding = &why->findings.list[i];
        add_row(panes, pane,
                (struct pane_row){.located = why_locate(site, finding), .finding = finding});
    }
}

/* What lasts comes first, because the pane may show only a few rows. */
static void fill_alarm_pane(struct panes *panes, const struct site *site, const struct why *why)
{
    struct pane *pane = panes->list[ALARM_PANE];
    int findings = (int)why_open_count(why);
    add_alarms(panes, site, true);
    add_findings(panes, site, why);
    add_alarms(panes, site, false);
    pane->title = "Faults";
    if (findings)
        pane->title = pane->all.units > findings ? "Faults and findings" : "Findings";
}

static bool owner_unknown(struct located_unit member)
{
    const struct unit_type *type = member.unit->type;
    for (size_t i = 0; i < type->relation_count; i++) {
        if (type->relations[i].number) {
            struct value number = located_unit_value(member, type->relations[i].number);
            return !value_known(&number);
        }
    }
    return false;
}

/* Adds a unit to the counts of its system's row. Returns false if it is not known which system the
 * unit belongs to. */
static bool count_member(struct panes *panes, struct located_unit member)
{
    if (!member.unit->kind->running || !member.unit->type->counted)
        return true;
    const struct unit *owner = located_unit_owner(member).unit;
    if (!owner || !owner->kind->pane)
        return !owner_unknown(member);
    struct pane *pane = pane_for(panes, owner->kind);
    for (int i = 0; i < pane->count; i++)
        if (unit_same_system(pane->rows[i].located.unit, owner))
            unit_counts_add(&pane->rows[i].members, member);
    return true;
}

static void add_units(struct panes *panes, const struct site *site, const struct why *why)
{
    for (struct located_unit located = {.site = site}; located_unit_next(&located);) {
        if (located.unit->kind->pane) {
            struct pane *pane = pane_for(panes, located.unit->kind);
            unit_counts_add(&pane->all, located);
            add_row(panes, pane, (struct pane_row){.located = located, .why = why});
        }
    }
    bool any_owner_unknown = false;
    for (struct located_unit located = {.site = site}; located_unit_next(&located);)
        any_owner_unknown |= !count_member(panes, located);
    for (size_t i = 0; any_owner_unknown && i < panes->count; i++)
        for (int row = 0; row < panes->list[i]->count; row++)
            panes->list[i]->rows[row].members.approximate = true;
}

static const void *subject_of(const struct pane_row *row)
{
    if (row->finding)
        return row->finding->rule;
    return row->alarm ? row->alarm->point : NULL;
}

static int find_row(const struct pane *pane, struct unit_key unit, const void *subject)
{
    for (int i = 0; i < pane->count; i++)
        if (unit_key_equal(unit_key_of(pane->rows[i].located), unit) &&
            subject_of(&pane->rows[i]) == subject)
            return i;
    return -1;
}

static void follow_selection(struct pane *pane)
{
    int row = pane->selected.map ? find_row(pane, pane->selected, pane->selected_subject) : -1;
    pane->cursor = row >= 0 ? row : layout_clamp(pane->cursor, 0, pane->count - 1);
}

/* The first row of the alarm pane that is listed for its own sake, and not for one of its system's
 * units; or -1. */
static int first_alarm_found(const struct panes *panes)
{
    const struct pane *pane = panes->list[ALARM_PANE];
    for (int i = 0; i < pane->count; i++)
        if (pane_filter_finds(&panes->filter, &pane->rows[i]))
            return i;
    return -1;
}

/* A finding does not take the focus: it can appear long after the first screen, and is not urgent.
 */
static size_t default_focus(const struct panes *panes)
{
    int first = first_alarm_found(panes);
    if (first >= 0 && panes->list[ALARM_PANE]->rows[first].alarm)
        return ALARM_PANE;
    size_t best = ALARM_PANE;
    int most = 0;
    for (size_t i = ALARM_PANE + 1; i < panes->count; i++) {
        if (panes->list[i]->count > most) {
            most = panes->list[i]->count;
            best = i;
        }
    }
    return best;
}

static void focus_on_search(struct panes *panes)
{
    struct pane *alarms = panes->list[ALARM_PANE];
    if (alarms->count && !pane_filter_finds(&panes->filter, &alarms->rows[alarms->cursor])) {
        alarms->cursor = layout_max(first_alarm_found(panes), 0);
        if (panes->focus == ALARM_PANE)
            panes->focus = default_focus(panes);
    }
    panes->search_changed = false;
}

void panes_update(struct panes *panes, const struct site *site, const struct why *why,
                  const struct display *display)
{
    if (!panes->count)
        add_pane(panes, "Faults", alarm_columns, COUNT_OF(alarm_columns));
    for (size_t i = 0; i < site->device_count; i++)
        if (site->devices[i].map)
            add_map_panes(panes, site->devices[i].map);
    for (size_t i = 0; i < panes->count; i++) {
        struct pane *pane = panes->list[i];
        free(pane->rows);
        pane->rows = NULL;
        pane->count = 0;
        pane->all = (struct unit_counts){0};
    }
    fill_alarm_pane(panes, site, why);
    add_units(panes, site, why);
    for (size_t i = 0; i < panes->count; i++) {
        sort_rows(panes->list[i], display);
        follow_selection(panes->list[i]);
    }

    if (panes->search_changed)
        focus_on_search(panes);
    if (!panes->user_selected)
        panes->focus = default_focus(panes);
    if (!panes->list[panes->focus]->count)
        panes->focus = panes_neighbour(panes, 1);

    /* A row that an earlier moment lacks is selected again at a moment that has it. */
    if (panes->user_selected && site->features.live)
        panes_select(panes, panes->focus, panes->list[panes->focus]->cursor);
}

void panes_free(struct panes *panes)
{
    for (size_t i = 0; i < panes->count; i++) {
        free(panes->list[i]->rows);
        free(panes->list[i]);
    }
}

const struct pane_row *panes_selected(const struct panes *panes)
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
    panes->user_selected = true;
    pane->cursor = layout_clamp(row, 0, pane->count - 1);
    pane->selected = unit_key_of(pane->rows[pane->cursor].located);
    pane->selected_subject = subject_of(&pane->rows[pane->cursor]);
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

struct unit_key panes_select_adjacent(struct panes *panes, struct unit_key from, int step)
{
    for (size_t i = ALARM_PANE + 1; i < panes->count; i++) {
        int row = find_row(panes->list[i], from, NULL);
        if (row >= 0) {
            panes_select(panes, i, row + step);
            return panes->list[i]->selected;
        }
    }
    return from;
}

struct unit_key panes_system_of(const struct pane_row *row)
{
    struct located_unit system = located_unit_owner(row->located);
    for (struct located_unit other = {.site = system.site}; located_unit_next(&other);) {
        if (system.unit ? unit_same_system(other.unit, system.unit)
                        : row->located.unit &&
                              unit_same_system(row->located.unit, located_unit_owner(other).unit))
            return unit_key_of(system.unit ? other : row->located);
    }
    return (struct unit_key){0};
}
