/* The parsed form of an expression. This header is private to expr.c, which evaluates the tree, and
 * the parsers in load/, which build it in the map's arena. */
#ifndef MAP_EXPR_TREE_H
#define MAP_EXPR_TREE_H

#include "map/expr.h"

enum operand_type {
    OPERAND_POINT,
    OPERAND_ABSENT, /* a point or a choice that the map's base names and this map lacks */
    OPERAND_CHOICE,
    OPERAND_NUMBER,
    OPERAND_SLOT,
};

struct operand {
    enum operand_type type;
    struct reference reference;
    const struct choice *choice;
    double number;
    struct operand *next;
};

enum formula_op {
    FORMULA_ABSENT, /* a point that the map's base names and this map lacks */
    FORMULA_NUMBER,
    FORMULA_THRESHOLD,
    FORMULA_POINT,
    FORMULA_COUNT, /* of the members of `kind` that meet `condition` */
    FORMULA_IF,    /* `left` if `condition` is true, and `right` if it is false */
    FORMULA_ABS,
    FORMULA_MIN,
    FORMULA_MAX,
    FORMULA_SUM,
    FORMULA_DIFFERENCE,
    FORMULA_PRODUCT,
    FORMULA_QUOTIENT,
};

struct formula {
    enum formula_op op;
    const struct formula *left, *right;
    const struct expr *condition;
    union {
        double number;
        size_t threshold; /* an index in the scope's thresholds */
        struct reference reference;
        const struct kind *kind;
    };
};

enum expr_op {
    EXPR_OR,
    EXPR_AND,
    EXPR_NOT,
    EXPR_ON,    /* a point on its own, which is true when the point is on */
    EXPR_ANY,   /* some operand's raw value is not zero */
    EXPR_KNOWN, /* the operand has a valid value */
    EXPR_IN,    /* the first operand equals one of the others */
    EXPR_NOT_IN,
    EXPR_LESS,
    EXPR_AT_MOST,
    EXPR_MORE,
    EXPR_AT_LEAST,
    EXPR_HAS,    /* one of the bits whose numbers follow is set in the first operand */
    EXPR_FAULTY, /* the unit that the operand refers to has a fault */
    EXPR_HOLDS,  /* the test of `rule` holds, whether or not it has for long enough */
};

struct expr {
    enum expr_op op;
    const struct expr *left, *right;
    struct operand *operands;
    const struct formula *sides[2]; /* a comparison has either these or operands */
    const struct finding_rule *rule;
};

#endif
