#include "cli/set_parse.h"

#include "base/text.h"
#include "cli/errors.h"

#include <string.h>
#include <strings.h>

bool set_parse_check_usage(const char **words, struct error *error)
{
    struct unit_id id;
    if (!words[0] || !words[1] || !unit_id_parse(words[0], &id))
        return error_set(error,
                         "usage: vrftop set [TARGET] UNIT POINT=VALUE..., as in: idu7 setpoint=22");
    while (*++words) {
        if (!strchr(*words, '='))
            return error_set(
                error, "'%s' is not POINT=VALUE; write it with no spaces, as setpoint=22", *words);
    }
    return true;
}

/* Reports that `key` is not a writable point, and lists those that are. `point` is NULL if the unit
 * has no point with that key. */
static int fail_listing_settings(const struct unit *unit, const char *key,
                                 const struct point *point)
{
    char clean[64];
    int column = 80;
    text_clean(clean, sizeof clean, key);
    fprintf(stderr,
            point ? "vrftop: %s of %s is read-only; its settings are:"
                  : "vrftop: there is no point '%s' on %s; its settings are:",
            clean, unit->id);
    for (size_t i = 0; i < unit->kind->point_count; i++) {
        const struct point *each = unit->kind->points[i];
        if (each->writable && column + (int)strlen(each->key) >= 78)
            column = fprintf(stderr, "\n ");
        if (each->writable)
            column += fprintf(stderr, " %s", each->key);
    }
    fputc('\n', stderr);
    return point ? EXIT_REFUSED : EXIT_TROUBLE;
}

static int parse_value(struct set_state *set, const struct point *point, const char *text,
                       struct value *value)
{
    const struct site *site = &set->session.site;
    const struct device *device = &site->devices[set->device];
    struct limits limits;
    double number;
    const char *rest;
    error_set(&set->error, "%s: the device does not report its limits, so it cannot be set",
              point->key);
    if (!unit_limits(site, device, &device->units[set->unit], point, &limits))
        return cli_fail(EXIT_REFUSED, &set->error);
    if (codec_parse(point, &limits, AS_WRITTEN, text, value, &set->error))
        return EXIT_DONE;
    /* A number that is out of range is a refusal. Any other bad value is a usage error. */
    return cli_fail(codec_is_number(point) && text_to_number(text, &number, &rest) ? EXIT_REFUSED
                                                                                   : EXIT_TROUBLE,
                    &set->error);
}

int set_parse_change(struct set_state *set, const char *word)
{
    const struct site *site = &set->session.site;
    const struct device *device = &site->devices[set->device];
    const struct unit *unit = &device->units[set->unit];
    const char *text = strchr(word, '=') + 1;
    char key[64];
    text_format(key, sizeof key, "%.*s", (int)(text - word - 1), word);
    const struct point *point = kind_point(unit->kind, key);
    if (!point || !point->writable)
        return fail_listing_settings(unit, key, point);

    struct value value = edit_release;
    bool release = strcasecmp(text, EDIT_RELEASE_WORD) == 0 && !point_choice(point, text) &&
                   point->encoding != ENCODING_TEXT;
    int status = release ? EXIT_DONE : parse_value(set, point, text, &value);
    if (status != EXIT_DONE)
        return status;

    size_t before = set->edit.count;
    edit_add(&set->edit, site, set->device, set->unit, point, &value);
    error_set(&set->error, "%s is given twice; give each point once", point->key);
    return set->edit.count > before ? EXIT_DONE : cli_fail(EXIT_TROUBLE, &set->error);
}
