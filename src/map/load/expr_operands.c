#include "map/load/expr_operands.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

/* Resolves the name before a dot, as in "system.mode", and returns the kind that it refers to. */
static const struct kind *parse_prefix(struct expr_parser *parser, const char *name,
                                       struct reference *out)
{
    const struct unit_type *type = parser->place.kind->type;
    for (size_t i = 0; i < type->relation_count; i++) {
        if (strcasecmp(type->relations[i].name, name) == 0) {
            out->relation = &type->relations[i];
            return out->relation->target;
        }
    }
    const struct kind *kind = map_kind(parser->loader->map, name);
    if (kind && (kind->type == type->parent || !kind->type->count)) {
        out->owner = kind->type;
        return kind;
    }
    conf_fail(parser->at, parser->loader->error, "'%s' is not a relation, a parent or a lone unit",
              name);
    return NULL;
}

static bool is_own_or_owners(const struct unit_type *type, const struct reference *reference)
{
    return reference->relation ? reference->relation == type_owner_relation(type)
                               : !reference->owner || reference->owner == type->parent;
}

static bool parse_point(struct expr_parser *parser, struct operand *operand)
{
    struct reference *reference = &operand->reference;
    const struct kind *kind = parser->place.kind;
    char *key = parser->token;
    reference->old = strncasecmp(key, "old.", 4) == 0;
    key += reference->old ? 4 : 0;
    char *dot = strchr(key, '.');
    if (dot) {
        *dot = '\0';
        kind = parse_prefix(parser, key, reference);
        key = dot + 1;
    }
    if (!kind || !loader_find_point(parser->loader, kind, parser->at, key, &reference->point))
        return false;
    operand->type = reference->point ? OPERAND_POINT : OPERAND_ABSENT;
    if (parser->place.use != EXPR_IN_FINDING || !reference->point)
        return true;
    loader_mark_input(parser->loader, kind, reference->point);
    return is_own_or_owners(parser->place.kind->type, reference) ||
           conf_fail(parser->at, parser->loader->error,
                     "a finding can name only its unit's points, and those of the unit that it "
                     "belongs to");
}

/* Parses the key of one of the point's choices, on the right side of a comparison. */
static bool parse_key(struct expr_parser *parser, const struct point *point,
                      struct operand *operand)
{
    operand->choice = point ? point_choice(point, parser->token) : NULL;
    operand->type = operand->choice ? OPERAND_CHOICE : OPERAND_ABSENT;
    return operand->choice || !point || loader_in_abstract_base(parser->loader, parser->at) ||
           conf_fail(parser->at, parser->loader->error, "'%s' is no value of '%s'", parser->token,
                     point->key);
}

struct operand *operand_parse(struct expr_parser *parser, const struct operand *left)
{
    struct operand *operand = arena_new(&parser->loader->map->arena, 1, sizeof *operand);
    const struct point *point = left ? left->reference.point : NULL;
    bool parsed = true;
    if (!token_is_word(parser))
        parsed = token_unexpected(parser, "a point or a value");
    else if ((left && left->type == OPERAND_ABSENT) ||
             (point && (point->encoding == ENCODING_ENUM || point_choice(point, parser->token))))
        parsed = parse_key(parser, point, operand);
    else if (text_to_number(parser->token, &operand->number, NULL))
        operand->type = OPERAND_NUMBER;
    else if (strcasecmp(parser->token, "slot") == 0)
        operand->type = OPERAND_SLOT;
    else
        parsed = parse_point(parser, operand);
    token_advance(parser);
    return parsed ? operand : NULL;
}

bool operand_parse_list(struct expr_parser *parser, const struct operand *left,
                        struct operand **tail)
{
    if (!token_expect(parser, "("))
        return false;
    do {
        *tail = operand_parse(parser, left);
        if (!*tail)
            return false;
        tail = &(*tail)->next;
    } while (token_accept(parser, ","));
    return token_expect(parser, ")");
}

bool operand_parse_bits(struct expr_parser *parser, struct operand **tail)
{
    if (!token_expect(parser, "("))
        return false;
    do {
        int64_t bit = parser->bit;
        if (strcasecmp(parser->token, "bit") == 0 ? bit < 0
                                                  : !text_to_integer(parser->token, 0, 15, &bit))
            return token_unexpected(parser, "a bit from 0 to 15");
        token_advance(parser);
        *tail = arena_new(&parser->loader->map->arena, 1, sizeof **tail);
        **tail = (struct operand){.type = OPERAND_NUMBER, .number = (double)bit};
        tail = &(*tail)->next;
    } while (token_accept(parser, ","));
    return token_expect(parser, ")");
}

bool operand_parse_unit(struct expr_parser *parser, struct reference *out)
{
    bool parsed = parse_prefix(parser, parser->token, out) != NULL;
    token_advance(parser);
    return parsed;
}

const struct conf *operand_term(const struct expr_parser *parser)
{
    const struct conf *settings = loader_kind_settings(parser->loader, parser->place.kind);
    return parser->place.use == EXPR_IN_MAP
               ? NULL
               : conf_child(conf_child(settings, "terms"), parser->token);
}

int operand_threshold(const struct expr_parser *parser)
{
    const struct finding_rule *rule = parser->place.rule;
    for (size_t i = 0; rule && i < rule->threshold_count; i++) {
        if (strcasecmp(rule->thresholds[i].name, parser->token) == 0)
            return (int)i;
    }
    return -1;
}

const struct finding_rule *operand_rule(const struct expr_parser *parser)
{
    const struct kind *kind = parser->place.kind;
    for (size_t i = 0; i < kind->finding_count; i++) {
        if (strcasecmp(kind->findings[i].name, parser->token) == 0)
            return &kind->findings[i];
    }
    return NULL;
}
