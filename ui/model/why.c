#include "ui/model/why.h"

#include "base/text.h"
#include "diagnose/reasons.h"

#include <stdlib.h>
#include <string.h>

struct why_tag {
    struct unit_key unit;
    char text[48];
    enum role role;
};

void why_free(struct why *why)
{
    findings_free(&why->findings);
    free(why->tags);
}

static bool take_reason(struct why_tag *tag, const struct reasons *reasons, enum severity severity)
{
    for (size_t i = 0; i < reasons->count; i++) {
        if (reasons->list[i].rule->severity == severity && reasons->list[i].tag[0]) {
            text_copy(tag->text, sizeof tag->text, reasons->list[i].tag);
            tag->role = severity == SEVERITY_NONE ? ROLE_DIM : display_severity(severity);
            return true;
        }
    }
    return false;
}

static bool take_finding(struct why_tag *tag, const struct why *why, struct located_unit located)
{
    for (struct unit_finding at = {0}; why_next_finding(why, located, &at);) {
        if (at.finding->open) {
            text_copy(tag->text, sizeof tag->text, at.finding->rule->tag);
            tag->role = ROLE_FINDING;
            return true;
        }
    }
    return false;
}

void why_update_tags(struct why *why, const struct site *site, const struct display *display)
{
    free(why->tags);
    why->tags = NULL;
    why->tag_count = 0;
    for (struct located_unit located = {.site = site}; located_unit_next(&located);) {
        struct reasons reasons;
        struct why_tag tag = {.unit = unit_key_of(located)};
        reasons_of_unit(site, located.device, located.unit, display->fahrenheit, &reasons);

        /* A reason that is a fault or a notice is a cause, and a finding is mostly its effect. */
        if (take_reason(&tag, &reasons, SEVERITY_FAULT) ||
            take_reason(&tag, &reasons, SEVERITY_NOTICE) || take_finding(&tag, why, located) ||
            take_reason(&tag, &reasons, SEVERITY_NONE)) {
            why->tags = memory_extend(why->tags, why->tag_count, sizeof tag);
            why->tags[why->tag_count++] = tag;
        }
    }
}

struct display_text why_tag(const struct why *why, struct located_unit located)
{
    struct unit_key unit = unit_key_of(located);
    for (size_t i = 0; i < why->tag_count; i++) {
        if (unit_key_equal(why->tags[i].unit, unit)) {
            struct display_text result = {.role = why->tags[i].role, .known = true};
            text_copy(result.text, sizeof result.text, why->tags[i].text);
            return result;
        }
    }
    return (struct display_text){.absent = true};
}

size_t why_open_count(const struct why *why)
{
    size_t count = 0;
    while (count < why->findings.count && why->findings.list[count].open)
        count++;
    return count;
}

static bool is_about(const struct finding *finding, struct located_unit located)
{
    const char *prefix = located.device->prefix;
    size_t length = strlen(prefix);
    return strncmp(finding->unit, prefix, length) == 0 &&
           strcmp(finding->unit + length, located.unit->id) == 0;
}

bool why_next_finding(const struct why *why, struct located_unit located, struct unit_finding *at)
{
    for (; at->listed < why->findings.count; at->listed++, at->member = 0) {
        const struct finding *listed = &why->findings.list[at->listed];
        while (at->member <= listed->folded_count) {
            at->folded_into = at->member ? listed : NULL;
            at->finding = at->member ? &listed->folded[at->member - 1] : listed;
            at->member++;
            if (is_about(at->finding, located))
                return true;
        }
    }
    return false;
}

struct located_unit why_locate(const struct site *site, const struct finding *finding)
{
    for (struct located_unit located = {.site = site}; located_unit_next(&located);)
        if (is_about(finding, located))
            return located;
    return (struct located_unit){.site = site};
}

time_t why_finding_time(const struct finding *finding)
{
    const struct episode *last = &finding->episodes[finding->episode_count - 1];
    return last->open ? last->from : last->to;
}
