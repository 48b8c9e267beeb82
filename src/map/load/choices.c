#include "map/load/choices.h"

#include "base/number.h"

#include <string.h>

#define NO_CODE INT32_MIN

static const char *const no_keys[] = {NULL};

/* `next` is the default code, for an entry that gives none: one more than the previous code. */
static bool load_codes(struct loader *loader, const struct conf *entry, struct choice *choice,
                       int next)
{
    int code = NO_CODE, read = NO_CODE, write = NO_CODE;
    if (!conf_int(entry, "code", INT16_MIN, UINT16_MAX, &code, loader->error) ||
        !conf_int(entry, "read", INT16_MIN, UINT16_MAX, &read, loader->error) ||
        !conf_int(entry, "write", INT16_MIN, UINT16_MAX, &write, loader->error))
        return false;
    if (code == NO_CODE && read == NO_CODE && write == NO_CODE)
        code = next;
    choice->read = read != NO_CODE ? read : code;
    choice->write = write != NO_CODE ? write : code;
    choice->readable = choice->read != NO_CODE;
    choice->writable = choice->write != NO_CODE && !choice->invalid;

    int last = choice->read;
    if (!conf_int(entry, "read_to", choice->read, UINT16_MAX, &last, loader->error))
        return false;
    choice->read_last = last;
    return true;
}

static bool load_value(struct loader *loader, const struct conf *entry, struct choice *choice,
                       int next)
{
    static const char *const keys[] = {"key",     "label", "code",    "read", "write",
                                       "read_to", "shows", "invalid", NULL};
    struct arena *arena = &loader->map->arena;
    if (entry->type == CONF_STRING)
        choice->key = arena_strdup(arena, entry->string);
    else if (!conf_check_keys(entry, keys, loader->error) ||
             !conf_require(entry, "key", loader->error) ||
             !loader_text(loader, entry, "key", 0, &choice->key))
        return false;
    if (!choice->key[0] || strlen(choice->key) > 32 ||
        choice->key[strspn(choice->key, "abcdefghijklmnopqrstuvwxyz0123456789-")])
        return conf_fail(entry, loader->error,
                         "a value's key must be up to 32 small letters, digits and dashes");

    choice->label = choice->key;
    if (!loader_text(loader, entry, "label", 0, &choice->label) ||
        !conf_bool(entry, "invalid", &choice->invalid, loader->error) ||
        !load_codes(loader, entry, choice, next) ||
        !loader_text_list(loader, entry, "shows", 0, &choice->shows))
        return false;
    if (!choice->shows) {
        choice->shows = arena_new(arena, 2, sizeof *choice->shows);
        choice->shows[0] = choice->readable ? choice->key : NULL;
    }
    return true;
}

static bool choices_conflict(const struct choice *a, const struct choice *b)
{
    return (a->key[0] && strcmp(a->key, b->key) == 0) ||
           (a->readable && b->readable && a->read <= b->read_last && b->read <= a->read_last) ||
           (a->writable && b->writable && a->write == b->write);
}

static bool check_choices(struct loader *loader, const struct conf *at, const struct point *point)
{
    int32_t lowest = point->encoding == ENCODING_S16 ? INT16_MIN : 0;
    for (const struct choice *choice = point->choices;
         choice < point->choices + point->choice_count; choice++) {
        for (const struct choice *other = point->choices; other < choice; other++) {
            if (choices_conflict(choice, other))
                return conf_fail(at, loader->error, "'%s' and '%s' of '%s' share a key or a code",
                                 other->label, choice->label, point->key);
        }
        for (const char **key = choice->shows; *key; key++) {
            if (!point_choice(point, *key))
                return conf_fail(at, loader->error, "'%s' shows as '%s', which is no value of '%s'",
                                 choice->key, *key, point->key);
        }
        if (point->writable && choice->writable &&
            (choice->write < lowest || choice->write >= 1 << point->width))
            return conf_fail(at, loader->error, "the code of '%s' does not fit '%s'", choice->key,
                             point->key);
    }
    return true;
}

/* Applies the setting `name`, which is `alarm_on` or `never_set` and lists keys of choices. */
static bool mark_values(struct loader *loader, const struct conf *settings, const char *name,
                        const struct point *point, struct choice *choices)
{
    const char **keys = NULL;
    if (!loader_text_list(loader, settings, name, 0, &keys))
        return false;
    for (; keys && *keys; keys++) {
        const struct choice *choice = point_choice(point, *keys);
        if (!choice)
            return conf_fail(conf_child(settings, name), loader->error, "'%s' is no value of '%s'",
                             *keys, point->key);
        if (strcmp(name, "alarm_on") == 0)
            choices[choice - point->choices].alarm = true;
        else
            choices[choice - point->choices].writable = false;
    }
    return true;
}

/* Adds a choice without a key for each element of `none` (`invalid` is true) or `also`. The
 * elements of `none` are raw codes, and those of `also` are scaled readings. */
static bool load_unnamed(struct loader *loader, const struct conf *list, bool invalid,
                         struct point *point, struct choice *choices)
{
    CONF_EACH (entry, list) {
        if (!conf_expect(entry, invalid ? CONF_INTEGER : CONF_REAL, loader->error))
            return false;
        double code =
            invalid ? entry->number : number_round(entry->number / point->scale - point->offset);
        if (!(code >= INT16_MIN && code <= UINT16_MAX))
            return conf_fail(entry, loader->error, "this does not fit in a word");
        choices[point->choice_count++] = (struct choice){.key = "",
                                                         .label = invalid ? "no value" : "",
                                                         .shows = (const char **)no_keys,
                                                         .read = (int32_t)code,
                                                         .read_last = (int32_t)code,
                                                         .readable = true,
                                                         .invalid = invalid};
    }
    return true;
}

/* Appends the unnamed choices to the named choices, and checks them all. `choices` must have room
 * for both. */
static bool finish_choices(struct loader *loader, const struct conf *settings, struct point *point,
                           struct choice *choices)
{
    const struct conf *values = conf_child(settings, "values");
    return load_unnamed(loader, conf_child(settings, "none"), true, point, choices) &&
           load_unnamed(loader, conf_child(settings, "also"), false, point, choices) &&
           check_choices(loader, values ? values : settings, point) &&
           mark_values(loader, settings, "alarm_on", point, choices) &&
           mark_values(loader, settings, "never_set", point, choices);
}

bool choices_load(struct loader *loader, const struct conf *settings, struct point *point)
{
    const struct conf *values, *none, *also;
    if (!conf_nested(settings, "values", CONF_LIST, &values, loader->error) ||
        !conf_nested(settings, "none", CONF_LIST, &none, loader->error) ||
        !conf_nested(settings, "also", CONF_LIST, &also, loader->error))
        return false;
    size_t count = conf_length(values) + conf_length(none) + conf_length(also);
    if (count > 256 || (point->encoding == ENCODING_ENUM && !conf_length(values)))
        return conf_fail(settings, loader->error, "'%s' needs from 1 to 256 'values'", point->key);

    if (point->severity && point->encoding != ENCODING_FLAG && !conf_child(settings, "alarm_on"))
        return conf_fail(settings, loader->error,
                         "'%s' is no flag, so 'alarm_on' must name the values that raise its alarm",
                         point->key);

    struct choice *choices = arena_new(&loader->map->arena, count, sizeof *choices);
    point->choices = choices;
    int next = conf_child(settings, "first") ? point->first : 0;
    CONF_EACH (entry, values) {
        struct choice *choice = &choices[point->choice_count++];
        if (!load_value(loader, entry, choice, next))
            return false;
        next = (choice->readable ? choice->read_last : choice->write) + 1;
    }
    return finish_choices(loader, settings, point, choices);
}

bool choices_load_switch(struct loader *loader, const struct conf *settings, struct point *point)
{
    static const char *const off[] = {"off", NULL}, *const on[] = {"on", NULL};
    static const struct choice positions[] = {
        {"off", "off", (const char **)off, 0, 0, 0, .readable = true, .writable = true},
        {"on", "on", (const char **)on, 1, 1, 1, .readable = true, .writable = true, .alarm = true},
    };
    point->choices = positions;
    point->choice_count = COUNT_OF(positions);
    const struct conf *none, *also;
    if (!conf_nested(settings, "none", CONF_LIST, &none, loader->error) ||
        !conf_nested(settings, "also", CONF_LIST, &also, loader->error))
        return false;
    size_t unnamed = conf_length(none) + conf_length(also);
    if (!unnamed && !conf_child(settings, "alarm_on") && !conf_child(settings, "never_set"))
        return true;

    /* Switches normally share the static table. This switch changes the choices, so it needs a
     * copy. */
    struct choice *choices =
        arena_new(&loader->map->arena, COUNT_OF(positions) + unnamed, sizeof *choices);
    point->choices = memcpy(choices, positions, sizeof positions);
    choices[1].alarm = !conf_child(settings, "alarm_on");
    return finish_choices(loader, settings, point, choices);
}
