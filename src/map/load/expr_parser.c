/* A recursive-descent parser for this grammar:
 *
 *   expr    = term { "or" term }
 *   term    = factor { "and" factor }
 *   factor  = "not" factor | "(" expr ")" | ("any" | "known") list | operand [ test ]
 *   test    = ["not"] "in" list | "has" bits | ("==" | "!=" | "<" | "<=" | ">" | ">=") operand
 *   bits    = "(" (number | "bit") { "," (number | "bit") } ")"
 *   list    = "(" operand { "," operand } ")"
 *   operand = number | "slot" | a key of the left side's values | ["old."] [unit "."] point */
#include "map/load/expr_parser.h"

#include "base/text.h"
#include "map/expr_tree.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define MAX_EXPR_LENGTH 1000 /* in characters; this also limits the depth of recursion */

struct expr_parser {
    struct loader *loader;
    const struct kind *kind;
    const struct conf *at;
    int bit; /* the bit of the point that the condition belongs to, or -1 */
    const char *rest;
    char token[96];
};

static bool is_word_char(char c)
{
    return isalnum((unsigned char)c) || (c && strchr("_-.", c));
}

static void advance(struct expr_parser *parser)
{
    const char *start = parser->rest + strspn(parser->rest, " "), *end = start;
    while (is_word_char(*end))
        end++;
    if (end == start && *end)
        end += strchr("=!<>", *end) && end[1] == '=' ? 2 : 1;
    text_format(parser->token, sizeof parser->token, "%.*s", (int)(end - start), start);
    parser->rest = end;
}

static bool accept(struct expr_parser *parser, const char *token)
{
    bool found = strcasecmp(parser->token, token) == 0;
    if (found)
        advance(parser);
    return found;
}

static bool unexpected(struct expr_parser *parser, const char *wanted)
{
    return conf_fail(parser->at, parser->loader->error,
                     "in this condition, expected %s but found '%s'", wanted,
                     parser->token[0] ? parser->token : "the end");
}

/* Resolves the name before a dot, as in "system.mode", and returns the kind that it refers to. */
static const struct kind *parse_prefix(struct expr_parser *parser, const char *name,
                                       struct reference *out)
{
    const struct unit_type *type = parser->kind->type;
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

static bool parse_point(struct expr_parser *parser, struct operand *operand)
{
    struct reference *reference = &operand->reference;
    const struct kind *kind = parser->kind;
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
    return true;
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

static struct operand *parse_operand(struct expr_parser *parser, const struct operand *left)
{
    struct operand *operand = arena_new(&parser->loader->map->arena, 1, sizeof *operand);
    const struct point *point = left ? left->reference.point : NULL;
    bool parsed = true;
    if (!is_word_char(parser->token[0]))
        parsed = unexpected(parser, "a point or a value");
    else if ((left && left->type == OPERAND_ABSENT) ||
             (point && (point->encoding == ENCODING_ENUM || point_choice(point, parser->token))))
        parsed = parse_key(parser, point, operand);
    else if (text_to_number(parser->token, &operand->number, NULL))
        operand->type = OPERAND_NUMBER;
    else if (strcasecmp(parser->token, "slot") == 0)
        operand->type = OPERAND_SLOT;
    else
        parsed = parse_point(parser, operand);
    advance(parser);
    return parsed ? operand : NULL;
}

static bool parse_list(struct expr_parser *parser, const struct operand *left,
                       struct operand **tail)
{
    if (!accept(parser, "("))
        return unexpected(parser, "'('");
    do {
        *tail = parse_operand(parser, left);
        if (!*tail)
            return false;
        tail = &(*tail)->next;
    } while (accept(parser, ","));
    return accept(parser, ")") || unexpected(parser, "')'");
}

static bool parse_bits(struct expr_parser *parser, struct operand **tail)
{
    if (!accept(parser, "("))
        return unexpected(parser, "'('");
    do {
        int64_t bit = parser->bit;
        if (strcasecmp(parser->token, "bit") == 0 ? bit < 0
                                                  : !text_to_integer(parser->token, 0, 15, &bit))
            return unexpected(parser, "a bit from 0 to 15");
        advance(parser);
        *tail = arena_new(&parser->loader->map->arena, 1, sizeof **tail);
        **tail = (struct operand){.type = OPERAND_NUMBER, .number = (double)bit};
        tail = &(*tail)->next;
    } while (accept(parser, ","));
    return accept(parser, ")") || unexpected(parser, "')'");
}

static bool parse_test(struct expr_parser *parser, struct expr *expr)
{
    static const struct {
        const char *token;
        enum expr_op op;
    } comparisons[] = {{"==", EXPR_IN},      {"!=", EXPR_NOT_IN}, {"<", EXPR_LESS},
                       {"<=", EXPR_AT_MOST}, {">", EXPR_MORE},    {">=", EXPR_AT_LEAST}};
    struct operand *left = expr->operands = parse_operand(parser, NULL);
    if (!left)
        return false;
    for (size_t i = 0; i < COUNT_OF(comparisons); i++) {
        if (!accept(parser, comparisons[i].token))
            continue;
        expr->op = comparisons[i].op;
        left->next = parse_operand(parser, left);
        if (left->next && left->next->type == OPERAND_CHOICE && expr->op > EXPR_NOT_IN)
            return conf_fail(parser->at, parser->loader->error,
                             "named values have no order; use == or in");
        return left->next != NULL;
    }
    expr->op = EXPR_HAS;
    if (accept(parser, "has"))
        return parse_bits(parser, &left->next);
    expr->op = accept(parser, "not") ? EXPR_NOT_IN : EXPR_IN;
    if (accept(parser, "in"))
        return parse_list(parser, left, &left->next);
    if (expr->op == EXPR_NOT_IN)
        return unexpected(parser, "'in'");
    expr->op = EXPR_ON;
    return true;
}

static const struct expr *parse_chain(struct expr_parser *parser, enum expr_op op);

static const struct expr *parse_factor(struct expr_parser *parser)
{
    if (accept(parser, "(")) {
        const struct expr *inner = parse_chain(parser, EXPR_OR);
        return inner && (accept(parser, ")") || unexpected(parser, "')'")) ? inner : NULL;
    }
    struct expr *expr = arena_new(&parser->loader->map->arena, 1, sizeof *expr);
    if (accept(parser, "not")) {
        expr->op = EXPR_NOT;
        expr->left = parse_factor(parser);
        return expr->left ? expr : NULL;
    }
    bool any = accept(parser, "any");
    if (!any && !accept(parser, "known"))
        return parse_test(parser, expr) ? expr : NULL;
    expr->op = any ? EXPR_ANY : EXPR_KNOWN;
    if (!parse_list(parser, NULL, &expr->operands))
        return NULL;
    if (!any && expr->operands->next) {
        conf_fail(parser->at, parser->loader->error, "known() takes one point");
        return NULL;
    }
    return expr;
}

static const struct expr *parse_chain(struct expr_parser *parser, enum expr_op op)
{
    const struct expr *left = op == EXPR_OR ? parse_chain(parser, EXPR_AND) : parse_factor(parser);
    if (!left || !accept(parser, op == EXPR_OR ? "or" : "and"))
        return left;
    struct expr *expr = arena_new(&parser->loader->map->arena, 1, sizeof *expr);
    *expr = (struct expr){.op = op, .left = left, .right = parse_chain(parser, op)};
    return expr->right ? expr : NULL;
}

bool expr_parse(struct loader *loader, const struct kind *kind, const struct conf *group,
                const char *name, const struct point_draft *draft, const struct expr **out)
{
    struct expr_parser parser = {.loader = loader,
                                 .kind = kind,
                                 .at = conf_child(group, name),
                                 .bit = draft ? draft->kind->type->points[draft->index].bit : -1};
    if (!loader_text(loader, group, name, draft ? draft->number : 0, &parser.rest))
        return false;
    if (!parser.rest)
        return true;
    if (strlen(parser.rest) > MAX_EXPR_LENGTH)
        return conf_fail(parser.at, loader->error, "a condition can have at most %d characters",
                         MAX_EXPR_LENGTH);
    advance(&parser);
    *out = parse_chain(&parser, EXPR_OR);
    return *out && (!parser.token[0] || unexpected(&parser, "'and', 'or' or the end"));
}
