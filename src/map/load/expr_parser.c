/* A recursive-descent parser for this grammar:
 *
 *   expr    = chain { "or" chain }
 *   chain   = factor { "and" factor }
 *   factor  = "not" factor | "(" expr ")" | ("any" | "known") list | operand [ test ]
 *   test    = ["not"] "in" list | "has" bits | compare operand
 *   compare = "==" | "!=" | "<" | "<=" | ">" | ">="
 *   bits    = "(" (number | "bit") { "," (number | "bit") } ")"
 *   list    = "(" operand { "," operand } ")"
 *   operand = number | "slot" | a key of the left side's values | ["old."] [unit "."] point
 *
 * Reasons and findings add these, in which a term stands for its text in the kind's `terms`:
 *
 *   factor  = term | "faulty(" unit ")" | "holds(" rule ")" | formula compare formula
 *   formula = product { ("+" | "-") product }
 *   product = atom { ("*" | "/") atom }
 *   atom    = number | threshold | term | [unit "."] point | "abs(" formula ")"
 *           | ("min(" | "max(") formula { "," formula } ")"
 *           | "if(" expr "," formula "," formula ")" | "count(" kind [ "," expr ] ")" */
#include "map/load/expr_parser.h"

#include "base/text.h"
#include "map/load/expr_operands.h"

static const struct expr *parse_chain(struct expr_parser *parser, enum expr_op op);
static const struct formula *parse_formula(struct expr_parser *parser);

static const struct expr *parse_whole_expr(struct expr_parser *parser, const char *text)
{
    const struct expr *expr = token_start(parser, text) ? parse_chain(parser, EXPR_OR) : NULL;
    return expr && (!parser->token[0] || token_unexpected(parser, "'and', 'or' or the end")) ? expr
                                                                                             : NULL;
}

static const struct formula *parse_whole_formula(struct expr_parser *parser, const char *text)
{
    const struct formula *formula = token_start(parser, text) ? parse_formula(parser) : NULL;
    return formula && (!parser->token[0] || token_unexpected(parser, "+, -, *, / or the end"))
               ? formula
               : NULL;
}

/* Passes over the name of a term, and gives a parser for its text. */
static bool enter_term(struct expr_parser *parser, struct expr_parser *inner)
{
    *inner = *parser;
    inner->at = operand_term(parser);
    token_advance(parser);
    return conf_expect(inner->at, CONF_STRING, parser->loader->error);
}

static bool is_allowed(struct expr_parser *parser, enum expr_use use, const char *function)
{
    return parser->place.use == use ||
           conf_fail(parser->at, parser->loader->error, "%s() can be used only in a %s", function,
                     use == EXPR_IN_REASON ? "reason" : "finding");
}

static struct formula *new_formula(struct expr_parser *parser, struct formula formula)
{
    struct formula *copy = arena_new(&parser->loader->map->arena, 1, sizeof *copy);
    *copy = formula;
    return copy;
}

/* A kind that the map's base describes and this device lacks has no units. */
static const struct formula *skip_count(struct expr_parser *parser)
{
    for (int depth = 0; parser->token[0] && (depth || parser->token[0] != ')');) {
        depth += (parser->token[0] == '(') - (parser->token[0] == ')');
        token_advance(parser);
    }
    return new_formula(parser, (struct formula){.op = FORMULA_NUMBER});
}

static const struct formula *parse_count(struct expr_parser *parser)
{
    const struct kind *own = parser->place.kind;
    const struct kind *member = map_kind(parser->loader->map, parser->token);
    if (!is_allowed(parser, EXPR_IN_FINDING, "count"))
        return NULL;
    if (!member && text_in_list(parser->token, parser->loader->map->kind_ids))
        return skip_count(parser);
    if (!member || type_owner(member->type) != own->type || member->type == own->type) {
        token_unexpected(parser, "a kind of unit that belongs to this one");
        return NULL;
    }
    token_advance(parser);
    parser->place.kind = member;
    struct formula count = {.op = FORMULA_COUNT, .kind = member};
    bool parsed = !token_accept(parser, ",") || (count.condition = parse_chain(parser, EXPR_OR));
    parser->place.kind = own;
    return parsed ? new_formula(parser, count) : NULL;
}

static const struct formula *parse_if(struct expr_parser *parser)
{
    struct formula formula = {.op = FORMULA_IF, .condition = parse_chain(parser, EXPR_OR)};
    if (formula.condition && token_expect(parser, ","))
        formula.left = parse_formula(parser);
    if (formula.left && token_expect(parser, ","))
        formula.right = parse_formula(parser);
    return formula.right ? new_formula(parser, formula) : NULL;
}

static const struct formula *parse_arguments(struct expr_parser *parser, enum formula_op op)
{
    struct formula formula = {.op = op, .left = parse_formula(parser)};
    if (formula.left && op == FORMULA_ABS)
        return new_formula(parser, formula);
    if (!formula.left || !token_accept(parser, ","))
        return formula.left;
    formula.right = parse_arguments(parser, op);
    return formula.right ? new_formula(parser, formula) : NULL;
}

static const struct formula *parse_name(struct expr_parser *parser)
{
    struct expr_parser term;
    int threshold = operand_threshold(parser);
    if (threshold >= 0) {
        token_advance(parser);
        return new_formula(
            parser, (struct formula){.op = FORMULA_THRESHOLD, .threshold = (size_t)threshold});
    }
    if (operand_term(parser))
        return enter_term(parser, &term) ? parse_whole_formula(&term, term.at->string) : NULL;
    const struct operand *operand = operand_parse(parser, NULL);
    if (!operand)
        return NULL;
    if (operand->type == OPERAND_SLOT) {
        conf_fail(parser->at, parser->loader->error,
                  "'slot' cannot be used in a formula; compare it with == or in");
        return NULL;
    }
    struct formula formula = {.op = FORMULA_ABSENT};
    if (operand->type == OPERAND_POINT)
        formula = (struct formula){.op = FORMULA_POINT, .reference = operand->reference};
    else if (operand->type == OPERAND_NUMBER)
        formula = (struct formula){.op = FORMULA_NUMBER, .number = operand->number};
    return new_formula(parser, formula);
}

static const struct formula *parse_atom(struct expr_parser *parser)
{
    const struct formula *call;
    if (token_accept_function(parser, "count"))
        call = parse_count(parser);
    else if (token_accept_function(parser, "if"))
        call = parse_if(parser);
    else if (token_accept_function(parser, "abs"))
        call = parse_arguments(parser, FORMULA_ABS);
    else if (token_accept_function(parser, "min"))
        call = parse_arguments(parser, FORMULA_MIN);
    else if (token_accept_function(parser, "max"))
        call = parse_arguments(parser, FORMULA_MAX);
    else
        return parse_name(parser);
    return call && token_expect(parser, ")") ? call : NULL;
}

static const struct formula *parse_product(struct expr_parser *parser)
{
    const struct formula *left = parse_atom(parser);
    for (bool times; left && ((times = token_accept(parser, "*")) || token_accept(parser, "/"));) {
        struct formula formula = {.op = times ? FORMULA_PRODUCT : FORMULA_QUOTIENT,
                                  .left = left,
                                  .right = parse_atom(parser)};
        left = formula.right ? new_formula(parser, formula) : NULL;
    }
    return left;
}

static const struct formula *parse_formula(struct expr_parser *parser)
{
    const struct formula *left = parse_product(parser);
    for (bool plus; left && ((plus = token_accept(parser, "+")) || token_accept(parser, "-"));) {
        struct formula formula = {.op = plus ? FORMULA_SUM : FORMULA_DIFFERENCE,
                                  .left = left,
                                  .right = parse_product(parser)};
        left = formula.right ? new_formula(parser, formula) : NULL;
    }
    return left;
}

static bool accept_comparison(struct expr_parser *parser, struct expr *expr)
{
    static const struct {
        const char *token;
        enum expr_op op;
    } comparisons[] = {{"==", EXPR_IN},      {"!=", EXPR_NOT_IN}, {"<", EXPR_LESS},
                       {"<=", EXPR_AT_MOST}, {">", EXPR_MORE},    {">=", EXPR_AT_LEAST}};
    for (size_t i = 0; i < COUNT_OF(comparisons); i++) {
        if (token_accept(parser, comparisons[i].token)) {
            expr->op = comparisons[i].op;
            return true;
        }
    }
    return false;
}

static bool parse_test(struct expr_parser *parser, struct expr *expr)
{
    struct operand *left = expr->operands = operand_parse(parser, NULL);
    if (!left)
        return false;
    if (accept_comparison(parser, expr)) {
        left->next = operand_parse(parser, left);
        if (left->next && left->next->type == OPERAND_CHOICE && expr->op > EXPR_NOT_IN)
            return conf_fail(parser->at, parser->loader->error,
                             "named values have no order; use == or in");
        return left->next != NULL;
    }
    expr->op = EXPR_HAS;
    if (token_accept(parser, "has"))
        return operand_parse_bits(parser, &left->next);
    expr->op = token_accept(parser, "not") ? EXPR_NOT_IN : EXPR_IN;
    if (token_accept(parser, "in"))
        return operand_parse_list(parser, left, &left->next);
    if (expr->op == EXPR_NOT_IN)
        return token_unexpected(parser, "'in'");
    expr->op = EXPR_ON;
    return true;
}

/* `==` and `!=` after a point compare as elsewhere in a map, so that they can name its values. */
static bool starts_formula(const struct expr_parser *parser)
{
    static const char *const signs[] = {"(", "+", "-", "*", "/", "<", "<=", ">", ">=", NULL};
    static const char *const equalities[] = {"==", "!=", NULL};
    return parser->place.use != EXPR_IN_MAP &&
           (token_next_in(parser, signs) || operand_threshold(parser) >= 0 ||
            (operand_term(parser) && token_next_in(parser, equalities)));
}

static bool parse_comparison(struct expr_parser *parser, struct expr *expr)
{
    expr->sides[0] = parse_formula(parser);
    if (expr->sides[0] &&
        (accept_comparison(parser, expr) || token_unexpected(parser, "a comparison")))
        expr->sides[1] = parse_formula(parser);
    return expr->sides[1] != NULL;
}

static bool parse_faulty(struct expr_parser *parser, struct expr *expr)
{
    expr->op = EXPR_FAULTY;
    expr->operands = arena_new(&parser->loader->map->arena, 1, sizeof *expr->operands);
    return is_allowed(parser, EXPR_IN_REASON, "faulty") &&
           operand_parse_unit(parser, &expr->operands->reference) && token_expect(parser, ")");
}

static bool parse_holds(struct expr_parser *parser, struct expr *expr)
{
    expr->op = EXPR_HOLDS;
    expr->rule = operand_rule(parser);
    if (!is_allowed(parser, EXPR_IN_FINDING, "holds"))
        return false;
    if (!expr->rule)
        return token_unexpected(parser, "a finding above this one, or one of a member unit");
    token_advance(parser);
    return token_expect(parser, ")");
}

static bool parse_any_or_known(struct expr_parser *parser, struct expr *expr, enum expr_op op)
{
    expr->op = op;
    return operand_parse_list(parser, NULL, &expr->operands) &&
           (op == EXPR_ANY || !expr->operands->next ||
            conf_fail(parser->at, parser->loader->error, "known() takes one point"));
}

static const struct expr *parse_factor(struct expr_parser *parser)
{
    struct expr_parser term;
    if (token_accept(parser, "(")) {
        const struct expr *inner = parse_chain(parser, EXPR_OR);
        return inner && token_expect(parser, ")") ? inner : NULL;
    }
    if (operand_term(parser) && !starts_formula(parser))
        return enter_term(parser, &term) ? parse_whole_expr(&term, term.at->string) : NULL;

    struct expr *expr = arena_new(&parser->loader->map->arena, 1, sizeof *expr);
    bool parsed;
    if (token_accept(parser, "not")) {
        *expr = (struct expr){.op = EXPR_NOT, .left = parse_factor(parser)};
        parsed = expr->left != NULL;
    } else if (token_accept(parser, "any")) {
        parsed = parse_any_or_known(parser, expr, EXPR_ANY);
    } else if (token_accept(parser, "known")) {
        parsed = parse_any_or_known(parser, expr, EXPR_KNOWN);
    } else if (token_accept_function(parser, "faulty")) {
        parsed = parse_faulty(parser, expr);
    } else if (token_accept_function(parser, "holds")) {
        parsed = parse_holds(parser, expr);
    } else {
        parsed = starts_formula(parser) ? parse_comparison(parser, expr) : parse_test(parser, expr);
    }
    return parsed ? expr : NULL;
}

static const struct expr *parse_chain(struct expr_parser *parser, enum expr_op op)
{
    const struct expr *left = op == EXPR_OR ? parse_chain(parser, EXPR_AND) : parse_factor(parser);
    if (!left || !token_accept(parser, op == EXPR_OR ? "or" : "and"))
        return left;
    struct expr *expr = arena_new(&parser->loader->map->arena, 1, sizeof *expr);
    *expr = (struct expr){.op = op, .left = left, .right = parse_chain(parser, op)};
    return expr->right ? expr : NULL;
}

static struct expr_parser parser_for(struct loader *loader, struct expr_place place,
                                     const struct conf *at, int *budget)
{
    *budget = EXPR_MAX_LENGTH;
    return (struct expr_parser){
        .loader = loader, .place = place, .at = at, .bit = -1, .budget = budget};
}

bool expr_parse(struct loader *loader, const struct kind *kind, const struct conf *group,
                const char *name, const struct point_draft *draft, const struct expr **out)
{
    int budget;
    const char *text = NULL;
    struct expr_parser parser =
        parser_for(loader, (struct expr_place){.kind = kind}, conf_child(group, name), &budget);
    if (draft)
        parser.bit = draft->kind->type->points[draft->index].bit;
    if (!loader_text(loader, group, name, draft ? draft->number : 0, &text))
        return false;
    return !text || (*out = parse_whole_expr(&parser, text)) != NULL;
}

bool expr_parse_text(struct loader *loader, struct expr_place place, const struct conf *at,
                     const char *text, const struct expr **out)
{
    int budget;
    struct expr_parser parser = parser_for(loader, place, at, &budget);
    *out = parse_whole_expr(&parser, text);
    return *out != NULL;
}

bool formula_parse_text(struct loader *loader, struct expr_place place, const struct conf *at,
                        const char *text, const struct formula **out)
{
    int budget;
    struct expr_parser parser = parser_for(loader, place, at, &budget);
    *out = parse_whole_formula(&parser, text);
    return *out != NULL;
}

bool unit_parse_text(struct loader *loader, struct expr_place place, const struct conf *at,
                     const char *text, struct reference *out)
{
    int budget;
    struct expr_parser parser = parser_for(loader, place, at, &budget);
    return token_start(&parser, text) && operand_parse_unit(&parser, out) &&
           (!parser.token[0] || token_unexpected(&parser, "the end"));
}
