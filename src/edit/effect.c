#include "edit/effect.h"

#include "base/text.h"
#include "edit/evaluation.h"
#include "site/condition.h"
#include "site/discovery.h"
#include "site/verdict.h"

#include <string.h>

#define UNIT_LIST_SIZE 940 /* fits the id of every unit of a Gree Mini gateway */

/* A list of units for a message. `count` includes the units whose ids did not fit in `ids`. */
struct unit_id_list {
    size_t count, listed;
    char ids[UNIT_LIST_SIZE];
};

/* The units that have not been seen to apply a command to all units. */
struct command_progress {
    struct unit_id_list not_applied, unread;
    bool second_units_unknown; /* the units of the pair's other gateway have not been found yet */
};

static void add_to_list(struct unit_id_list *list, const struct device *device,
                        const struct unit *unit)
{
    char id[SITE_ID_SIZE];
    unit_full_id(device, unit, id, sizeof id);
    if (list->count++ == list->listed && strlen(list->ids) + strlen(id) + 2 < sizeof list->ids) {
        text_join(list->ids, sizeof list->ids, ", ", id);
        list->listed++;
    }
}

struct effect_inputs {
    const struct change_evaluation *eval;
    bool unread;
};

static void need_effect_input(void *context, const struct unit *unit, const struct point *point)
{
    struct effect_inputs *inputs = context;
    const struct change_evaluation *eval = inputs->eval;
    evaluation_need_point(eval, unit, point);
    inputs->unread |=
        unit_unchecked_value(eval->site, eval->device, unit, point).quality == QUALITY_UNREAD;
}

/* Whether one unit has applied a command to all units. The unit's kind is requested only if the
 * unit seems not to have applied the command, because reading the kind can cost more than all the
 * other reads. */
static enum truth unit_applied_command(struct change_evaluation *eval, const struct point *command)
{
    const struct unit *unit = eval->unit;
    if (unit->kind_known && unit->kind != command->effect_on)
        return TRUTH_YES;
    struct effect_inputs inputs = {.eval = eval};
    struct condition_context context = {.site = eval->site,
                                        .device = eval->device,
                                        .depends = need_effect_input,
                                        .user = &inputs,
                                        .unchecked = true};
    enum truth truth = condition_test(&context, unit, command->effect);
    evaluation_need_point(eval, unit, unit->kind->link_fault);
    if (truth != TRUTH_YES && !inputs.unread && !unit->kind_known && eval->hook)
        discovery_kind_cells(eval->site, eval->device, unit, eval->hook->visit,
                             eval->hook->context);
    return unit_unreachable(eval->device, unit) || (truth == TRUTH_NO && !unit->kind_known)
               ? TRUTH_UNKNOWN
               : truth;
}

static void check_device_units(struct change_evaluation eval, const struct device *device,
                               struct command_progress *progress)
{
    const struct kind *gateway = map_kind(device->map, eval.unit->kind->id);
    const struct point *command = gateway ? kind_point(gateway, eval.change->point->key) : NULL;
    eval.device = device;
    for (size_t u = 0; u < device->unit_count; u++) {
        const struct unit *unit = eval.unit = &device->units[u];
        if (!unit->present || !command || !command->effect_on ||
            unit->type != command->effect_on->type)
            continue;
        enum truth truth = unit_applied_command(&eval, command);
        if (truth != TRUTH_YES)
            add_to_list(truth == TRUTH_NO ? &progress->not_applied : &progress->unread, device,
                        unit);
    }
}

const struct device *change_second_gateway(const struct change *change, const struct site *site)
{
    const struct device *device = &site->devices[change->device];
    return change->point->reaches_all && device->paired ? &site->devices[device->partner] : NULL;
}

static struct command_progress check_all_units(const struct change_evaluation *eval)
{
    struct command_progress progress = {0};
    const struct device *second = change_second_gateway(eval->change, eval->site);
    check_device_units(*eval, eval->device, &progress);
    if (!second || second->line != eval->device->line)
        return progress;
    progress.second_units_unknown = !device_units_known(eval->site, second);
    if (second->map)
        check_device_units(*eval, second, &progress);
    return progress;
}

enum truth change_took_effect(const struct change *change, const struct site *site,
                              const struct dependency_hook *hook)
{
    const struct point *point = change->point;
    struct change_evaluation eval = evaluation_for(NULL, change, site, hook);
    if (!eval.unit)
        return TRUTH_UNKNOWN;
    evaluation_need_reachability(&eval);
    evaluation_need_point(&eval, eval.unit, point->effect ? NULL : point);
    if (evaluation_unit_problem(&eval))
        return TRUTH_UNKNOWN;
    if (point->effect_on) {
        struct command_progress progress = check_all_units(&eval);
        return progress.not_applied.count                               ? TRUTH_NO
               : progress.unread.count || progress.second_units_unknown ? TRUTH_UNKNOWN
                                                                        : TRUTH_YES;
    }
    if (point->effect)
        return evaluation_test(&eval, point->effect);
    struct value reading = unit_value(site, eval.device, eval.unit, point);
    if (reading.quality != QUALITY_GOOD && reading.quality != QUALITY_INVALID)
        return TRUTH_UNKNOWN;
    return codec_confirms(&change->wanted, &reading) ? TRUTH_YES : TRUTH_NO;
}

static bool has_units(const struct device *device, const struct unit_type *type)
{
    for (size_t u = 0; u < device->unit_count; u++) {
        if (device->units[u].present && device->units[u].type == type)
            return true;
    }
    return false;
}

bool change_can_be_confirmed(const struct edit *edit, const struct change *change,
                             const struct site *site)
{
    const struct point *point = change->point;
    const struct choice *choice = change->wanted.choice;
    struct change_evaluation eval = evaluation_for(edit, change, site, NULL);
    /* The units are not read first, because that would delay a command that may be urgent. */
    if (point->effect_on)
        return has_units(eval.device, point->effect_on->type);
    if (!point->effect && (!point->readback || (choice && !choice->shows[0]) ||
                           (point->blind && evaluation_test(&eval, point->blind) == TRUTH_YES)))
        return false;
    /* If the readings show the effect before the write, they would confirm even a write that the
     * unit ignored. */
    return change_took_effect(change, site, NULL) == TRUTH_NO;
}

static void describe_list(const struct unit_id_list *list, const char *what, char *out, size_t size)
{
    if (!list->count)
        return;
    text_append(out, size, "%s%zu unit%s %s: %s", out[0] ? "; " : "", list->count,
                text_plural(list->count), what, list->ids);
    if (list->listed < list->count)
        text_append(out, size, " and %zu more", list->count - list->listed);
}

void change_describe_effect(const struct change *change, const struct site *site,
                            enum truth took_effect, char *out, size_t size)
{
    struct change_evaluation eval = evaluation_for(NULL, change, site, NULL);
    text_copy(out, size, "");
    if (change->point->effect_on && eval.unit && !evaluation_unit_problem(&eval)) {
        struct command_progress progress = check_all_units(&eval);
        describe_list(&progress.not_applied, "did not follow", out, size);
        describe_list(&progress.unread, "could not be read", out, size);
        if (progress.second_units_unknown)
            text_join(out, size, "; ", "the other gateway of the pair could not be read");
    } else if (took_effect == TRUTH_UNKNOWN || !eval.unit) {
        text_copy(out, size, "the unit could not be read afterwards");
    } else if (change->point->effect) {
        text_copy(out, size, took_effect == TRUTH_YES ? "" : "the unit's state does not show it");
    } else {
        struct value reading = unit_value(site, eval.device, eval.unit, change->point);
        char text[VALUE_TEXT_SIZE];
        codec_format(change->point, &reading, FORMAT_UNIT, text, sizeof text);
        if (took_effect == TRUTH_NO || !codec_same(&reading, &change->wanted))
            text_format(out, size, "it %sreads %s",
                        codec_same(&reading, &change->old) ? "still " : "", text);
    }
}
