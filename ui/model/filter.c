#include "ui/model/filter.h"

#include "site/verdict.h"

#include <string.h>

bool pane_filter_is_active(const struct pane_filter *filter)
{
    return filter->text[0] || filter->faults_only || filter->system.map;
}

static bool alarm_matches(const struct site *site, const struct alarm *alarm, const char *text)
{
    char id[SITE_ID_SIZE];
    alarm_unit_id(site, alarm, id, sizeof id);
    return glyph_text_contains(display_alarm(site, alarm).text, text) ||
           glyph_text_contains(id, text) || glyph_text_contains(alarm_unit_name(site, alarm), text);
}

static bool finding_matches(const struct finding *finding, const char *text)
{
    return glyph_text_contains(finding->unit, text) ||
           glyph_text_contains(finding->rule->title, text) ||
           glyph_text_contains(finding->rule->tag, text);
}

static bool unit_has_matching_alarm(struct located_unit located, const char *text)
{
    for (size_t i = 0; i < located.device->alarm_count; i++) {
        const struct alarm *alarm = &located.device->alarms[i];
        if (!alarm->hidden && alarm_unit(located.site, alarm) == located.unit &&
            glyph_text_contains(display_alarm(located.site, alarm).text, text))
            return true;
    }
    return false;
}

bool pane_filter_finds(const struct pane_filter *filter, const struct pane_row *row)
{
    const char *text = filter->text;
    struct located_unit located = row->located;
    if (!text[0] || (located.unit && glyph_text_contains(display_name(located).text, text)))
        return true;
    if (row->alarm)
        return alarm_matches(located.site, row->alarm, text);
    if (row->finding)
        return finding_matches(row->finding, text);
    return unit_has_matching_alarm(located, text);
}

static bool finds_member(const struct pane_filter *filter, struct located_unit system)
{
    for (struct located_unit member = {.site = system.site}; located_unit_next(&member);) {
        if (!glyph_text_contains(display_name(member).text, filter->text))
            continue;

        /* An alarm may be on either gateway's copy of a system. */
        const struct unit *owner = located_unit_owner(member).unit;
        if (owner && (unit_same_system(system.unit, owner) || unit_same_system(owner, system.unit)))
            return true;
    }
    return false;
}

static bool unit_passes(const struct pane_filter *filter, struct located_unit located)
{
    const struct unit *unit = located.unit;
    if (filter->faults_only && unit->severity == SEVERITY_NONE &&
        unit_alarms_known(located.site, located.device, unit))
        return false;

    /* The system filter does not hide the other systems' own rows, so that the user can select
     * another system. */
    struct located_unit system;
    return !unit_key_locate(filter->system, located.site, &system) ||
           strcmp(unit->kind->id, system.unit->kind->id) == 0 ||
           unit_same_system(system.unit, located_unit_owner(located).unit);
}

bool pane_filter_passes(const struct pane_filter *filter, const struct pane_row *row)
{
    if (pane_row_is_unit(row))
        return unit_passes(filter, row->located) && pane_filter_finds(filter, row);
    if (row->alarm && row->alarm->point && row->alarm->point->urgent)
        return true;
    if (row->finding && filter->faults_only)
        return false;
    return pane_filter_finds(filter, row) ||
           (row->located.unit && (!row->alarm || row->alarm->active) &&
            finds_member(filter, row->located));
}
