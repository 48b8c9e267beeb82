/* Compares the points of one unit. Points are matched by key, because the maps may differ. */
#include "diff/internal.h"

#include "site/alarm.h"
#include "site/reading.h"
#include "site/setting.h"

#include <string.h>

/* How far one side's reading can be compared. A later state is a better reason for not doing so. */
enum reading_state {
    READING_USABLE,
    READING_EMPTY, /* read, but the device says "no value", or the value is out of range */
    READING_ABSENT,
    READING_STALE,
    READING_UNREAD,
};

struct diff_reading {
    const struct diff_unit *of;
    const struct point *point; /* NULL if this side's map lacks it */
    struct value value;
    enum reading_state state;
};

static bool is_of_other_kind(const struct unit *unit, const struct point *point)
{
    return point->kind && (!unit->kind_known || point->kind != unit->kind);
}

static bool is_alarm(const struct diff_reading *reading)
{
    return reading->point && codec_is_alarm(reading->point, &reading->value);
}

static struct diff_reading read_point(const struct diff_unit *of, const struct point *point)
{
    struct diff_reading reading = {of, point, .state = READING_ABSENT};
    if (!point)
        return reading;
    /* An alarm can count for a unit although it belongs to another kind. */
    if (!is_of_other_kind(of->unit, point) || alarm_applies_to_unit(of->unit, point))
        reading.value = unit_unchecked_value(of->site, of->device, of->unit, point);
    const struct value *value = &reading.value;
    if (value_absent(value))
        reading.state = READING_ABSENT;
    else if (value->quality == QUALITY_UNREAD || (!value_known(value) && !value->has_raw))
        reading.state = READING_UNREAD;
    else if (unit_point_stale(of->site, of->device, of->unit, point))
        reading.state = READING_STALE;
    else
        reading.state = value_known(value) || is_alarm(&reading) ? READING_USABLE : READING_EMPTY;
    return reading;
}

/* A live site was meant to be read whole, so what it lacks is a failure to read. A file may well
 * hold only a part. */
static bool holds_nothing(const struct diff_reading *reading)
{
    return reading->state == READING_EMPTY || reading->state == READING_ABSENT ||
           (reading->state == READING_UNREAD && !reading->of->site->features.live);
}

/* If either was not read, counts that, unless neither side has a value for the point. */
static bool both_were_read(struct diff *diff, const struct diff_reading *old,
                           const struct diff_reading *new)
{
    static const char *const reasons[] = {
        [READING_ABSENT] = "not available", [READING_STALE] = "stale", [READING_UNREAD] = "unread"};
    const struct diff_reading *worse = old->state > new->state ? old : new;
    if (worse->state <= READING_EMPTY)
        return true;
    if (holds_nothing(old) && holds_nothing(new))
        diff->partial |= worse->state == READING_UNREAD;
    else
        entries_skip_value(diff, new->of, new->point ? new->point : old->point,
                           reasons[worse->state],
                           old->state == new->state ? NULL : worse->of->side);
    return false;
}

/* NULL also for an alarm that has folded into another, or that the other gateway of a pair
 * lists. */
static const struct alarm *find_listed_alarm(const struct diff_unit *of, const struct point *point)
{
    const struct device *device = of->device;
    for (size_t i = 0; i < device->alarm_count; i++) {
        const struct alarm *alarm = &device->alarms[i];
        if (alarm->point == point && alarm_unit(of->site, alarm) == of->unit && alarm->active &&
            alarm_listed(alarm))
            return alarm;
    }
    return NULL;
}

static void add_alarm(struct diff *diff, enum diff_type type, const struct diff_unit *about,
                      const struct diff_reading *reading)
{
    const struct alarm *alarm = find_listed_alarm(reading->of, reading->point);
    if (!alarm)
        return;
    char label[sizeof diff->entries->text];
    alarm_label_with_code(reading->of->site, alarm, label, sizeof label);
    entries_add(diff, type, about, "%s %s: %s", type == DIFF_RAISED ? "New" : "Cleared",
                severity_name(alarm->severity), label)
        ->point = reading->point;
}

/* A code that the map does not list could be an alarm. Zero is what an unused point reads. */
static bool has_unknown_code(const struct diff_reading *reading)
{
    return reading->state == READING_EMPTY && !codec_is_number(reading->point) &&
           reading->value.raw && !reading->value.choice;
}

static void compare_alarm(struct diff *diff, const struct diff_reading *old,
                          const struct diff_reading *new)
{
    if (has_unknown_code(old) || has_unknown_code(new)) {
        if (old->value.raw != new->value.raw)
            entries_skip_value(diff, new->of, new->point, "an unknown code",
                               (has_unknown_code(new) ? new : old)->of->side);
        return;
    }
    diff->compared++;
    const struct choice *was = old->value.choice, *is = new->value.choice;
    if (is_alarm(old) && is_alarm(new) && (!was || !is || strcmp(was->key, is->key) == 0))
        return;
    if (is_alarm(old))
        add_alarm(diff, DIFF_CLEARED, new->of, old);
    if (is_alarm(new))
        add_alarm(diff, DIFF_RAISED, new->of, new);
}

static void compare_value(struct diff *diff, const struct diff_reading *old,
                          const struct diff_reading *new)
{
    if (old->state == READING_EMPTY && new->state == READING_EMPTY) {
        bool same_map = strcmp(old->of->device->map->name, new->of->device->map->name) == 0;
        if (same_map && old->value.raw != new->value.raw)
            entries_skip_value(diff, new->of, new->point, "invalid", NULL);
        return;
    }
    diff->compared++;
    if (old->state == new->state && setting_same(old->point, &old->value, new->point, &new->value))
        return;
    if (new->point->ambiguous && ambiguous_is_explained(diff, new->of, new->point))
        return;
    enum diff_type type = new->point->compare == COMPARE_SETTING ? DIFF_SETTING : DIFF_IDENTITY;
    struct diff_entry *entry = entries_add(diff, type, new->of, "%s", new->point->label);
    entry->point = new->point;
    entry->old = (struct diff_side){.point = old->point, .value = old->value};
    entry->new = (struct diff_side){.point = new->point, .value = new->value};
}

static bool is_compared(const struct point *point)
{
    return point && (point->severity || point->compare);
}

/* The point of the unit's type that stands for `point`, if it is one that is compared. */
static const struct point *find_counterpart(const struct unit *unit, const struct point *point,
                                            size_t likely_index)
{
    const struct unit_type *type = unit->type;
    for (size_t i = 0; i < type->point_count; i++) {
        const struct point *other = &type->points[(likely_index + i) % type->point_count];
        if (strcmp(other->key, point->key) == 0 &&
            (!other->kind || !point->kind || strcmp(other->kind->id, point->kind->id) == 0))
            return is_compared(other) && !other->severity == !point->severity ? other : NULL;
    }
    return NULL;
}

/* Whether the unit is of the point's kind on some side, and of no other kind on either. */
static bool belongs_to_both(const struct point *point, const struct unit *old,
                            const struct unit *new)
{
    return !point->kind || ((old->kind_known || new->kind_known) &&
                            (!old->kind_known || strcmp(old->kind->id, point->kind->id) == 0) &&
                            (!new->kind_known || strcmp(new->kind->id, point->kind->id) == 0));
}

static void compare_point(struct diff *diff, const struct diff_unit *old,
                          const struct point *old_point, const struct diff_unit *new,
                          const struct point *new_point)
{
    const struct point *point = new_point ? new_point : old_point;
    bool belongs = belongs_to_both(point, old->unit, new->unit);
    /* The other gateway of a pair lists a duplicate's settings, but may lack one of its alarms. */
    if (!point->severity && (!belongs || (old->unit->duplicate && new->unit->duplicate)))
        return;
    if (ambiguous_is_blind(old, old_point) || ambiguous_is_blind(new, new_point))
        return;
    struct diff_reading was = read_point(old, old_point), is = read_point(new, new_point);
    if ((!belongs && !is_alarm(&was) && !is_alarm(&is)) || !both_were_read(diff, &was, &is))
        return;
    if (point->severity)
        compare_alarm(diff, &was, &is);
    else
        compare_value(diff, &was, &is);
}

/* The order in which a unit's points are compared. Ambiguous ones depend on the others' entries. */
enum point_pass {
    PASS_ALARMS,
    PASS_VALUES,
    PASS_AMBIGUOUS,
    PASS_COUNT,
};

static enum point_pass pass_of(const struct point *point)
{
    return point->severity ? PASS_ALARMS : point->ambiguous ? PASS_AMBIGUOUS : PASS_VALUES;
}

static void compare_points(struct diff *diff, const struct diff_unit *old,
                           const struct diff_unit *new, enum point_pass pass)
{
    const struct unit_type *old_type = old->unit->type, *new_type = new->unit->type;
    for (size_t i = 0; i < new_type->point_count; i++) {
        const struct point *point = &new_type->points[i];
        if (is_compared(point) && pass_of(point) == pass)
            compare_point(diff, old, find_counterpart(old->unit, point, i), new, point);
    }
    for (size_t i = 0; old_type != new_type && i < old_type->point_count; i++) {
        const struct point *point = &old_type->points[i];
        if (is_compared(point) && pass_of(point) == pass && !find_counterpart(new->unit, point, i))
            compare_point(diff, old, point, new, NULL);
    }
}

void points_compare(struct diff *diff, const struct diff_unit *old, const struct diff_unit *new)
{
    for (enum point_pass pass = 0; pass < PASS_COUNT; pass++)
        compare_points(diff, old, new, pass);
}

void points_list_alarms(struct diff *diff, const struct diff_unit *new)
{
    const struct unit_type *type = new->unit->type;
    for (const struct point *point = type->points; point < type->points + type->point_count;
         point++) {
        if (point->severity)
            add_alarm(diff, DIFF_RAISED, new, &(struct diff_reading){.of = new, .point = point});
    }
}

void points_add_coverage(struct diff_coverage *coverage, const struct diff_unit *of)
{
    const struct unit_type *type = of->unit->type;
    coverage->whole &= of->unit->kind_known;
    for (size_t i = 0; i < type->point_count; i++) {
        if (!is_compared(&type->points[i]) || is_of_other_kind(of->unit, &type->points[i]))
            continue;
        enum reading_state state = read_point(of, &type->points[i]).state;
        coverage->whole &= state != READING_UNREAD;
        coverage->values += state != READING_UNREAD && state != READING_ABSENT;
    }
}
