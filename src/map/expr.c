#include "map/codec.h"
#include "map/expr_tree.h"

#include <math.h>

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
    *out = (struct value){
        .quality = QUALITY_GOOD,
        .choice = operand->choice,
        .number = operand->type == OPERAND_SLOT ? evaluation->scope->slot : operand->number,
    };
    if (operand->type != OPERAND_POINT)
        return operand->type != OPERAND_ABSENT;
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
        if (fetch(&part, operand, &value) && value.has_raw && value.raw)
            return TRUTH_YES;
        unread |= part.unread;
    }
    evaluation->unread |= unread;
    return unread ? TRUTH_UNKNOWN : TRUTH_NO;
}

static bool comparison_holds(enum expr_op op, const struct value *left,
                             const struct operand *operand, const struct value *right)
{
    if (operand->type == OPERAND_CHOICE)
        return left->choice == right->choice;
    if (op == EXPR_HAS)
        return left->raw >> (int)right->number & 1;
    double difference = left->number - right->number;
    if (fabs(difference) < 1e-6)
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
        if (!fetch(evaluation, other, &right))
            continue;
        if (right.quality != QUALITY_GOOD)
            return TRUTH_UNKNOWN;
        if (comparison_holds(expr->op, &left, other, &right))
            return truth_of(expr->op != EXPR_NOT_IN);
    }
    return truth_of(expr->op == EXPR_NOT_IN);
}

static enum truth evaluate(struct expr_evaluation *evaluation, const struct expr *expr)
{
    if (expr->op == EXPR_ANY)
        return test_any(evaluation, expr->operands);
    if (expr->operands)
        return test_operands(evaluation, expr);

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
