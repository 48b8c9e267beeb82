/* `vrftop maps [NAME|FILE]`: lists the maps, or checks one map and prints its points and rules. */
#include "cli/commands.h"

#include "base/text.h"
#include "cli/errors.h"
#include "map/codec.h"
#include "map/diagnosis_rules.h"
#include "map/load/catalog.h"

/* Formats an address such as "holding:3480+10n+40m", where n is the unit's slot and m is its
 * parent's slot, both counted from 0. */
static void describe_place(struct place place, const struct point *point, char *out, size_t size)
{
    address_format(place.base, out, size);
    if (place.stride)
        text_append(out, size, "+%un", (unsigned)place.stride);
    if (place.parent_stride)
        text_append(out, size, "+%um", (unsigned)place.parent_stride);
    if (point->bit >= 0)
        text_append(out, size, ".%d", point->bit);
    if (point->bit >= 0 && point->width > 1)
        text_append(out, size, "-%d", point->bit + point->width - 1);
    if (point->bit_stride)
        text_append(out, size, "+%dn", point->bit_stride);
}

static void print_choices(const struct point *point)
{
    for (const struct choice *choice = point->choices;
         choice && choice < point->choices + point->choice_count; choice++) {
        bool written = choice->writable && (point->writable || point->as_written);
        bool read = choice->readable && point->readable && !point->as_written;
        if (!read && !written)
            continue;
        printf("%s%s=", choice == point->choices ? "; " : " ",
               choice->key[0]    ? choice->key
               : choice->invalid ? "invalid"
                                 : "also");
        if (read && written && choice->read != choice->write)
            printf("r%d/w%d", (int)choice->read, (int)choice->write);
        else if (read)
            printf("%s%d", point->writable && !written ? "r" : "", (int)choice->read);
        else
            printf("%s%d", point->readable && !point->as_written ? "w" : "", (int)choice->write);
        if (read && choice->read_last != choice->read)
            printf("-%d", (int)choice->read_last);
    }
}

static void print_encoding(const struct point *point)
{
    /* A BACnet analog object always holds a float, even if the point inherits an integer encoding
     * from a base map. */
    bool analog = space_info(point->write_place.base.space)->form == CELL_FLOAT;
    if (point->encoding != ENCODING_FLAG && point->encoding != ENCODING_ENUM)
        printf("; %s",
               encoding_name(analog && codec_is_number(point) ? ENCODING_FLOAT : point->encoding));
    if (point->offset != 0)
        printf(" %+g", point->offset);
    if (point->scale != 1)
        printf(" x%.10g", point->scale);
    if (point->decimals_from || point->min_from) {
        printf(", as the device reports");
    } else if (codec_is_number(point) || point->encoding == ENCODING_MASK) {
        char valid[128];
        struct point plain = *point;
        struct limits limits = codec_limits(point, point->writable ? AS_WRITTEN : AS_READ);
        plain.choice_count = 0;
        codec_describe(&plain, &limits, AS_READ, valid, sizeof valid);
        printf(", %s", valid);
    }
    print_choices(point);
}

static void print_point(const struct unit_type *type, const struct point *point)
{
    char place[64];
    describe_place(point_place(type, point), point, place, sizeof place);
    printf("  %-29s %-2s %-20s %s", point->key,
           !point->writable  ? "r"
           : point->readable ? "rw"
                             : "w",
           place, point->label);
    if (address_compare(point->write_place.base, point_place(type, point).base) != 0) {
        describe_place(point->write_place, point, place, sizeof place);
        printf("; written at %s", place);
    }
    print_encoding(point);
    if (point->severity)
        printf("; %s", severity_name(point->severity));
    if (point->code)
        printf(", likely %s", point->code);
    if (point->hazard)
        printf("; hazardous");
    putchar('\n');
}

/* The thresholds are written as the site file takes them. */
static void print_finding(const struct finding_rule *rule)
{
    printf("  finding %s: %s", rule->name, rule->title);
    for (size_t i = 0; i < rule->threshold_count; i++)
        printf("%s%s = %.10g;", i ? " " : " { ", rule->thresholds[i].name,
               rule->thresholds[i].number);
    puts(rule->threshold_count ? " }" : "");
}

static void print_kind(const struct kind *kind)
{
    const struct unit_type *type = kind->type;
    printf("\n%s: %s", kind->id, kind->label);
    if (type->count)
        printf(", n from 0 to %d", type->count - 1);
    if (type->parent && type->parent->count)
        printf(", in %s m from 0 to %d", type->parent->kinds->id, type->parent->count - 1);
    if (kind != type->kinds)
        printf(", in the slots of %s", type->kinds->id);
    putchar('\n');
    for (size_t i = 0; i < kind->point_count; i++)
        print_point(type, kind->points[i]);
    for (size_t i = 0; i < kind->rule_count; i++)
        printf("  rule %s %s: %s\n", kind->rules[i].name,
               kind->rules[i].refuse ? "refuses" : "warns", kind->rules[i].say);
    for (size_t i = 0; i < kind->finding_count; i++)
        print_finding(&kind->findings[i]);
}

static void print_map(const struct map *map)
{
    char settings[32];
    serial_format(map->serial, settings, sizeof settings);
    bool serial = !map->types->point_count ||
                  link_supports_space(LINK_SERIAL, map->types->points->write_place.base.space);
    printf("%s: %s (%s)%s%s\n", map->name, map->title, map->file, serial ? ", " : "",
           serial ? settings : "");
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        for (size_t k = 0; k < type->kind_count; k++)
            print_kind(&type->kinds[k]);
    }
}

static bool list_maps(struct catalog *catalog, struct error *error)
{
    for (size_t i = 0; i < catalog->outline_count; i++) {
        const struct map *map = catalog_get(catalog, catalog->outlines[i]->name, error);
        if (!map)
            return false;
        size_t points = 0;
        for (size_t t = 0; t < map->type_count; t++)
            points += map->types[t].point_count;
        printf("%-18s %-20s %4zu points  %s\n", map->name, map->title, points,
               map->file[0] == '/' ? map->file : "built in");
    }
    return true;
}

int cmd_maps(const struct options *options)
{
    struct catalog catalog = {0};
    struct error error;
    const char *name = options->words[0];
    const struct map *map = name ? catalog_get(&catalog, name, &error) : NULL;
    bool shown =
        name ? map != NULL : catalog_load_outlines(&catalog, &error) && list_maps(&catalog, &error);
    if (map)
        print_map(map);
    catalog_free(&catalog);
    return shown ? 0 : cli_fail(EXIT_TROUBLE, &error);
}
