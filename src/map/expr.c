#include "base/number.h"
#include "map/codec.h"
#include "map/expr_tree.h"

#include <math.h>

#define SAME_WITHIN 1e-6
#define ANY_NUMBER ((struct range){-INFINITY, INFINITY})

struct expr_evaluation {
    const struct expr_scope *scope;
    bool unread; /* an unread point was fetched, so evaluation stops */
};

static enum truth truth_of(bool condition)
{
    return condition ? TRUTH_YES : TRUTH_NO;
}

/* Gets the value of an operand. Returns false if its point, choice or unit does not exist. */
static bool fetch(struct expr_evaluation *evaluation, const struct operand *operand,
                  struct value *out)
{
    if (operand->type != OPERAND_POINT) {
        *out = (struct value){
            .quality = QUALITY_GOOD,
            .choice = operand->choice,
            .number = operand->type == OPERAND_SLOT ? evaluation->scope->slot : operand->number,
        };
        return operand->type != OPERAND_ABSENT;
    }
    if (!evaluation->scope->fetch(evaluation->scope->context, &operand->reference, out))
        return false;
    evaluation->unread |= out->quality == QUALITY_UNREAD;
    return true;
}

static enum truth test_any(struct expr_evaluation *evaluation, const struct operand *operand)
{
    bool unread = false;
    for (; operand; operand = operand->next) {
        struct value value;
        struct expr_evaluation part = {.scope = evaluation->scope};
        if (!fetch(&part, operand, &value))
            continue;
        bool stale = part.scope->thorough && value.quality == QUALITY_STALE;
        if (!stale && value.has_raw && value.raw)
            return TRUTH_YES;
        unread |= part.unread || stale;
    }
    evaluation->unread |= unread;
    return unread ? TRUTH_UNKNOWN : TRUTH_NO;
}

static bool comparison_holds(enum expr_op op, const struct value *left, const struct value *right)
{
    if (op == EXPR_HAS)
        return left->raw >> (int)right->number & 1;
    double difference = left->number - right->number;
    if (fabs(difference) < SAME_WITHIN)
        return op != EXPR_LESS && op != EXPR_MORE;
    if (difference < 0)
        return op == EXPR_LESS || op == EXPR_AT_MOST;
    return op == EXPR_MORE || op == EXPR_AT_LEAST;
}

static enum truth test_operands(struct expr_evaluation *evaluation, const struct expr *expr)
{
    struct value left, right;
    if (!fetch(evaluation, expr->operands, &left))
        return TRUTH_NO;
    if (expr->op == EXPR_KNOWN && !evaluation->unread)
        return truth_of(value_known(&left));
    /* A condition may compare a point with a named "no value". If the point holds that very code,
     * the result is known; comparing the invalid value with anything else gives unknown. */
    const struct operand *named = expr->operands->next;
    if (left.quality == QUALITY_INVALID && left.choice && named && named->choice == left.choice)
        return truth_of(expr->op == EXPR_IN);
    if (left.quality != QUALITY_GOOD)
        return TRUTH_UNKNOWN;
    if (expr->op == EXPR_ON)
        return truth_of(codec_is_on(&left));

    for (const struct operand *other = expr->operands->next; other; other = other->next) {
        if (other->type == OPERAND_CHOICE && other->choice == left.choice)
            return truth_of(expr->op == EXPR_IN);
        if (other->type == OPERAND_CHOICE || !fetch(evaluation, other, &right))
            continue;
        if (right.quality != QUALITY_GOOD)
            return TRUTH_UNKNOWN;
        if (comparison_holds(expr->op, &left, &right))
            return truth_of(expr->op != EXPR_NOT_IN);
    }
    return truth_of(expr->op == EXPR_NOT_IN);
}

static struct range exactly(double number)
{
    return (struct range){number, number};
}

/* A point that has no value, as when its sensor is not fitted, gives NAN. */
static struct range point_range(const struct reference *reference, const struct expr_scope *scope)
{
    struct value value;
    if (!scope->fetch(scope->context, reference, &value) || value.quality == QUALITY_UNSUPPORTED ||
        value.quality == QUALITY_INVALID)
        return exactly(NAN);
    return value.quality == QUALITY_GOOD ? exactly(value.number) : ANY_NUMBER;
}

static struct range absolute(struct range range)
{
    if (isnan(range.min) || range.min >= 0)
        return range;
    return (struct range){number_max(-range.max, 0), number_max(-range.min, range.max)};
}

/* Gives the range of the four products or quotients of the ranges' ends. */
static struct range scaled(struct range left, struct range right, bool divide)
{
    if (!divide && left.min == left.max && right.min == right.max)
        return exactly(left.min * right.min);
    if (!isfinite(left.max - left.min) || !isfinite(right.max - right.min) ||
        (divide && right.min <= 0 && right.max >= 0))
        return ANY_NUMBER;
    struct range range = exactly(NAN);
    for (int i = 0; i < 4; i++) {
        double a = i & 1 ? left.max : left.min, b = i & 2 ? right.max : right.min;
        double end = divide ? a / b : a * b;
        range = (struct range){number_min(range.min, end), number_max(range.max, end)};
    }
    return range;
}

/* min() and max() pass over an argument that has no value. */
static struct range combine(enum formula_op op, struct range left, struct range right)
{
    if (op == FORMULA_MIN)
        return (struct range){number_min(left.min, right.min), number_min(left.max, right.max)};
    if (op == FORMULA_MAX)
        return (struct range){number_max(left.min, right.min), number_max(left.max, right.max)};
    if (op == FORMULA_SUM)
        return (struct range){left.min + right.min, left.max + right.max};
    if (op == FORMULA_DIFFERENCE)
        return (struct range){left.min - right.max, left.max - right.min};
    return scaled(left, right, op == FORMULA_QUOTIENT);
}

static struct range compute(const struct formula *formula, const struct expr_scope *scope)
{
    switch (formula->op) {
    case FORMULA_ABSENT:
        return exactly(NAN);
    case FORMULA_NUMBER:
        return exactly(formula->number);
    case FORMULA_THRESHOLD:
        return exactly(scope->thresholds[formula->threshold]);
    case FORMULA_POINT:
        return point_range(&formula->reference, scope);
    case FORMULA_COUNT:
        return scope->count(scope->context, formula->kind, formula->condition);
    case FORMULA_IF: {
        enum truth truth = expr_test(formula->condition, scope);
        return truth == TRUTH_UNKNOWN
                   ? ANY_NUMBER
                   : compute(truth == TRUTH_YES ? formula->left : formula->right, scope);
    }
    case FORMULA_ABS:
        return absolute(compute(formula->left, scope));
    default:
        return combine(formula->op, compute(formula->left, scope), compute(formula->right, scope));
    }
}

struct range formula_range(const struct formula *formula, const struct expr_scope *scope)
{
    struct range range = compute(formula, scope);
    return isnan(range.min) || isnan(range.max) ? ANY_NUMBER : range;
}

/* Whether a formula can never have a result, because it needs a point that the map lacks. */
static bool is_absent(const struct formula *formula)
{
    if (!formula->left)
        return formula->op == FORMULA_ABSENT;
    bool left = is_absent(formula->left), right = formula->right && is_absent(formula->right);
    bool chooses =
        formula->op == FORMULA_IF || formula->op == FORMULA_MIN || formula->op == FORMULA_MAX;
    return chooses ? left && right : left || right;
}

bool expr_is_possible(const struct expr *expr)
{
    if (expr->sides[0])
        return !is_absent(expr->sides[0]) && !is_absent(expr->sides[1]);
    if (expr->op == EXPR_AND)
        return expr_is_possible(expr->left) && expr_is_possible(expr->right);
    if (expr->op == EXPR_OR)
        return expr_is_possible(expr->left) || expr_is_possible(expr->right);
    return !expr->operands || expr->op == EXPR_ANY || expr->operands->type != OPERAND_ABSENT;
}

/* The result is known only if it is the same for every number in the ranges. Like any test, it is
 * false for a point that the map lacks. */
static enum truth compare_formulas(const struct expr *expr, const struct expr_scope *scope)
{
    if (expr->sides[0]->op == FORMULA_ABSENT || expr->sides[1]->op == FORMULA_ABSENT)
        return TRUTH_NO;
    struct range difference = combine(FORMULA_DIFFERENCE, formula_range(expr->sides[0], scope),
                                      formula_range(expr->sides[1], scope));
    enum expr_op op = expr->op;
    bool possible[] = {difference.min <= -SAME_WITHIN,
                       difference.min < SAME_WITHIN && difference.max > -SAME_WITHIN,
                       difference.max >= SAME_WITHIN};
    bool accepted[] = {op == EXPR_LESS || op == EXPR_AT_MOST || op == EXPR_NOT_IN,
                       op == EXPR_IN || op == EXPR_AT_MOST || op == EXPR_AT_LEAST,
                       op == EXPR_MORE || op == EXPR_AT_LEAST || op == EXPR_NOT_IN};
    bool may_hold = false, may_fail = false;
    for (size_t i = 0; i < COUNT_OF(possible); i++) {
        may_hold |= possible[i] && accepted[i];
        may_fail |= possible[i] && !accepted[i];
    }
    return may_hold == may_fail ? TRUTH_UNKNOWN : truth_of(may_hold);
}

static enum truth evaluate_test(struct expr_evaluation *evaluation, const struct expr *expr)
{
    const struct expr_scope *scope = evaluation->scope;
    if (expr->sides[0])
        return compare_formulas(expr, scope);
    if (expr->op == EXPR_HOLDS)
        return scope->holds(scope->context, expr->rule);
    if (expr->op == EXPR_FAULTY)
        return scope->faulty(scope->context, &expr->operands->reference);
    enum truth truth = expr->op == EXPR_ANY ? test_any(evaluation, expr->operands)
                                            : test_operands(evaluation, expr);
    evaluation->unread &= !scope->thorough;
    return truth;
}

static enum truth evaluate(struct expr_evaluation *evaluation, const struct expr *expr)
{
    if (!expr->left)
        return evaluate_test(evaluation, expr);

    enum truth left = evaluate(evaluation, expr->left);
    if (expr->op == EXPR_NOT)
        return left == TRUTH_UNKNOWN ? left : truth_of(left == TRUTH_NO);
    enum truth decisive = truth_of(expr->op == EXPR_OR);
    if (left == decisive || evaluation->unread)
        return left;
    enum truth right = evaluate(evaluation, expr->right);
    return right == decisive || left != TRUTH_UNKNOWN ? right : TRUTH_UNKNOWN;
}

enum truth expr_test(const struct expr *expr, const struct expr_scope *scope)
{
    struct expr_evaluation evaluation = {.scope = scope};
    return evaluate(&evaluation, expr);
}

void expr_visit(const struct expr *expr, void (*visit)(void *, const struct reference *),
                void *context)
{
    if (!expr)
        return;
    expr_visit(expr->left, visit, context);
    expr_visit(expr->right, visit, context);
    for (const struct operand *operand = expr->operands; operand; operand = operand->next) {
        if (operand->type == OPERAND_POINT)
            visit(context, &operand->reference);
    }
}
