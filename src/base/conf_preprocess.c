#include "base/conf_preprocess.h"

#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DEPTH 16
#define MAX_MEMBERS 4096 /* libconfig compares each member of a group with all the others */

struct conf_preprocessor {
    const char *file;
    const char *in;
    char *out;
    char *trailing_comma; /* the last token in the output if it is a comma, or else NULL */
    int line;
    int depth;
    int members[MAX_DEPTH + 1];
    struct error *error;
};

static bool fail(const struct conf_preprocessor *pp, const char *what)
{
    return error_set(pp->error, "%s:%d: %s", pp->file, pp->line, what);
}

static bool is_curly_quote(uint32_t code)
{
    return code == 0x201C || code == 0x201D || code == 0x201E;
}

static bool skip_block_comment(struct conf_preprocessor *pp)
{
    const char *end = strstr(pp->in + 2, "*/");
    if (!end)
        return fail(pp, "this comment is never closed; end it with */");
    for (; pp->in < end + 2; pp->in++) {
        pp->line += *pp->in == '\n';
        *pp->out++ = *pp->in == '\n' ? '\n' : ' ';
    }
    return true;
}

/* The curly quotes of a word processor also open and close a string. Inside a string that opens
 * with a straight quote, curly quotes are ordinary text. */
static bool copy_string(struct conf_preprocessor *pp)
{
    bool curly = text_next_char(&pp->in) != '"';
    *pp->out++ = '"';
    while (*pp->in && *pp->in != '\n') {
        const char *start = pp->in;
        uint32_t code = text_next_char(&pp->in);
        if (code == '"' || (curly && is_curly_quote(code))) {
            *pp->out++ = '"';
            return true;
        }
        if (code == '\\' && (*pp->in == '"' || *pp->in == '\\'))
            pp->in++;
        while (start < pp->in)
            *pp->out++ = *start++;
    }
    return fail(pp, "a quote is missing: text must open and close with \" on one line");
}

static bool copy_number(struct conf_preprocessor *pp)
{
    while (pp->in[0] == '0' && isdigit((unsigned char)pp->in[1]))
        pp->in++; /* 010 is ten, not octal */
    char *start = pp->out;
    while (isalnum((unsigned char)*pp->in) || *pp->in == '.')
        *pp->out++ = *pp->in++;
    *pp->out = '\0';

    int64_t number;
    bool hex = start[0] == '0' && tolower((unsigned char)start[1]) == 'x';
    size_t digits =
        hex ? 2 + strspn(start + 2, "0123456789abcdefABCDEF") : strspn(start, "0123456789");
    if (!start[digits] && !text_to_integer(start, 0, INT32_MAX, &number))
        return fail(pp, "this number is too large: the limit is 2147483647");
    return true;
}

static bool copy_punctuation(struct conf_preprocessor *pp)
{
    char symbol = *pp->in++;
    if (symbol == '@')
        return fail(pp, "@include is not supported; put the settings in this file");
    if (symbol == '\'')
        return fail(pp, "text needs double quotes, not single ones");

    /* Arrays become lists, because libconfig lets a list mix 1 with 1.5 but not an array. */
    if (symbol == '[' || symbol == ']')
        symbol = symbol == '[' ? '(' : ')';
    if (symbol == '(' || symbol == '{') {
        if (pp->depth == MAX_DEPTH)
            return fail(pp, "brackets are nested too deeply");
        pp->members[++pp->depth] = 0;
    } else if ((symbol == ')' || symbol == '}') && pp->depth > 0) {
        pp->depth--;
    } else if ((symbol == '=' || symbol == ':') && ++pp->members[pp->depth] > MAX_MEMBERS) {
        return fail(pp, "too many settings in one group: the limit is 4096");
    }
    if (symbol == ')' && pp->trailing_comma)
        *pp->trailing_comma = ' ';
    *pp->out++ = symbol;
    return true;
}

static bool copy_token(struct conf_preprocessor *pp, uint32_t code)
{
    if (code == '"' || is_curly_quote(code))
        return copy_string(pp);
    if (code >= 0x7F || code < ' ')
        return fail(pp, "this line has a special character outside quotes; type it again");
    if (isdigit((int)code) || code == '.')
        return copy_number(pp);
    if (!isalpha((int)code) && code != '*')
        return copy_punctuation(pp);
    while (isalnum((unsigned char)*pp->in) || (*pp->in && strchr("-_*", *pp->in)))
        *pp->out++ = *pp->in++;
    return true;
}

/* Consumes one comment, one white-space character or one token of the input. */
static bool process_next(struct conf_preprocessor *pp)
{
    const char *after = pp->in;
    uint32_t code = text_next_char(&after);
    if (code == '#' || strncmp(pp->in, "//", 2) == 0) {
        pp->in += strcspn(pp->in, "\n");
        return true;
    }
    if (strncmp(pp->in, "/*", 2) == 0)
        return skip_block_comment(pp);
    if (code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 || code == 0x202F ||
        code == 0x3000 || code == 0x200B || code == 0xFEFF) {
        pp->line += code == '\n';
        *pp->out++ = code == '\n' ? '\n' : ' ';
        pp->in = after;
        return true;
    }
    bool copied = copy_token(pp, code);
    pp->trailing_comma = code == ',' ? pp->out - 1 : NULL;
    return copied;
}

char *conf_preprocess(const char *file, const char *text, struct error *error)
{
    char *output = memory_new(strlen(text) + 2, 1);
    struct conf_preprocessor pp = {
        .file = file, .in = text, .out = output, .line = 1, .error = error};
    while (*pp.in) {
        if (!process_next(&pp)) {
            free(output);
            return NULL;
        }
    }
    *pp.out = '\n';
    return output;
}
