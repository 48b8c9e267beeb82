#include "map/load/phrase_parser.h"

#include "base/text.h"
#include "map/expr_tree.h"
#include "map/phrase.h"

#include <string.h>

struct phrase_parser {
    struct loader *loader;
    struct expr_place place;
    const struct conf *at;
};

static char *copy_text(struct arena *arena, const char *text, size_t length)
{
    return memcpy(arena_new(arena, length + 1, 1), text, length);
}

static const char *copy_trimmed(struct arena *arena, const char *text)
{
    text += strspn(text, " ");
    size_t length = strlen(text);
    while (length && text[length - 1] == ' ')
        length--;
    return copy_text(arena, text, length);
}

/* Parses "CONDITION ? words : other words", whose last part may be left out. */
static bool parse_choice(const struct phrase_parser *parser, char *inside, struct phrase *out)
{
    char *words = strchr(inside, '?'), *others = strstr(words, " :");
    *words++ = '\0';
    if (others)
        *others = '\0';
    out->part = PHRASE_CHOICE;
    out->text = copy_trimmed(&parser->loader->map->arena, words);
    out->other_text = others ? copy_trimmed(&parser->loader->map->arena, others + 2) : "";
    return expr_parse_text(parser->loader, parser->place, parser->at, inside, &out->condition);
}

/* Parses what stands between two braces. */
static bool parse_place(const struct phrase_parser *parser, char *inside, struct phrase *out)
{
    static const struct {
        const char *start;
        enum phrase_part part;
    } about_unit[] = {{"id(", PHRASE_ID}, {"name(", PHRASE_NAME}, {"faults(", PHRASE_FAULTS}};
    if (strchr(inside, '?'))
        return parse_choice(parser, inside, out);
    for (size_t i = 0; parser->place.use == EXPR_IN_REASON && i < COUNT_OF(about_unit); i++) {
        size_t start = strlen(about_unit[i].start), length = strlen(inside);
        if (strncmp(inside, about_unit[i].start, start) != 0 || inside[length - 1] != ')')
            continue;
        inside[length - 1] = '\0';
        out->part = about_unit[i].part;
        return unit_parse_text(parser->loader, parser->place, parser->at, inside + start,
                               &out->reference);
    }
    if (!formula_parse_text(parser->loader, parser->place, parser->at, inside, &out->formula))
        return false;
    out->part = out->formula->op == FORMULA_POINT ? PHRASE_VALUE : PHRASE_NUMBER;
    if (out->part == PHRASE_VALUE)
        out->reference = out->formula->reference;
    return true;
}

/* Whether the rule's test gives the figure a value. */
static bool has_figure(const struct finding_rule *rule, const char *figure)
{
    if (strcmp(figure, "mean") == 0 || strcmp(figure, "peak") == 0)
        return rule->measure || rule->test == TEST_STARTS;
    if (strcmp(figure, "count") == 0)
        return rule->test == TEST_STARTS || rule->test == TEST_RECURS;
    if (strcmp(figure, "value") == 0)
        return rule->test != TEST_CONDITION && rule->test != TEST_RECURS;
    return strcmp(figure, "point") != 0 || rule->test != TEST_CONDITION;
}

/* Parses the part that `text` starts with, and gives its length. */
static bool parse_part(const struct phrase_parser *parser, const char *text, struct phrase *out,
                       size_t *length)
{
    static const char *const figures[] = PHRASE_FIGURES;
    *length = strcspn(text, text[0] == '{' ? "}" : "{");
    if (text[0] == '{') {
        if (!text[*length])
            return conf_fail(parser->at, parser->loader->error, "this text has a { without its }");
        char *inside = copy_text(&parser->loader->scratch, text + 1, (*length)++ - 1);
        if (!parser->place.rule || !text_in_list(inside, figures))
            return parse_place(parser, inside, out);
        if (!has_figure(parser->place.rule, inside))
            return conf_fail(parser->at, parser->loader->error,
                             "this finding has no {%s}; see Findings in vrftop-map(5)", inside);
    }
    out->text = copy_text(&parser->loader->map->arena, text, *length);
    return true;
}

bool phrase_parse(struct loader *loader, struct expr_place place, const struct conf *group,
                  const char *name, int number, const struct phrase **out)
{
    struct phrase_parser parser = {loader, place, conf_child(group, name)};
    const char *text = NULL;
    if (!loader_text(loader, group, name, number, &text))
        return false;
    for (size_t length; text && *text; text += length) {
        struct phrase *part = arena_new(&loader->map->arena, 1, sizeof *part);
        if (!parse_part(&parser, text, part, &length))
            return false;
        *out = part;
        out = &part->next;
    }
    return true;
}
