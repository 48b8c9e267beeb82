#include "base/conf_mend.h"

#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DEPTH 16
#define MAX_MEMBERS 4096 /* libconfig compares each member of a group with all the others */

struct mender {
    const char *file;
    const char *in;
    char *out;
    char *comma; /* in the output, while nothing has followed it */
    int line;
    int depth;
    int members[MAX_DEPTH + 1];
    struct error *error;
};

static bool fail(const struct mender *m, const char *what)
{
    return error_set(m->error, "%s:%d: %s", m->file, m->line, what);
}

static bool is_curly_quote(uint32_t code)
{
    return code == 0x201C || code == 0x201D || code == 0x201E;
}

static bool skip_block_comment(struct mender *m)
{
    const char *end = strstr(m->in + 2, "*/");
    if (!end)
        return fail(m, "this comment is never closed; end it with */");
    for (; m->in < end + 2; m->in++) {
        m->line += *m->in == '\n';
        *m->out++ = *m->in == '\n' ? '\n' : ' ';
    }
    return true;
}

/* A word processor's quotes open and close a string too, but inside straight ones they are text. */
static bool copy_string(struct mender *m)
{
    bool curly = text_next(&m->in) != '"';
    *m->out++ = '"';
    while (*m->in && *m->in != '\n') {
        const char *start = m->in;
        uint32_t code = text_next(&m->in);
        if (code == '"' || (curly && is_curly_quote(code))) {
            *m->out++ = '"';
            return true;
        }
        if (code == '\\' && (*m->in == '"' || *m->in == '\\'))
            m->in++;
        while (start < m->in)
            *m->out++ = *start++;
    }
    return fail(m, "a quote is missing: text must open and close with \" on one line");
}

static bool copy_number(struct mender *m)
{
    while (m->in[0] == '0' && isdigit((unsigned char)m->in[1]))
        m->in++; /* 010 is ten, not octal */
    char *start = m->out;
    while (isalnum((unsigned char)*m->in) || *m->in == '.')
        *m->out++ = *m->in++;
    *m->out = '\0';

    int64_t number;
    bool hex = start[0] == '0' && tolower((unsigned char)start[1]) == 'x';
    size_t digits =
        hex ? 2 + strspn(start + 2, "0123456789abcdefABCDEF") : strspn(start, "0123456789");
    if (!start[digits] && !text_to_integer(start, 0, INT32_MAX, &number))
        return fail(m, "this number is too large: the limit is 2147483647");
    return true;
}

static bool copy_mark(struct mender *m)
{
    char mark = *m->in++;
    if (mark == '@')
        return fail(m, "@include is not supported; put the settings in this file");
    if (mark == '\'')
        return fail(m, "text needs double quotes, not single ones");

    /* An array may not mix 1 with 1.5, and a list may. */
    if (mark == '[' || mark == ']')
        mark = mark == '[' ? '(' : ')';
    if (mark == '(' || mark == '{') {
        if (m->depth == MAX_DEPTH)
            return fail(m, "brackets are nested too deeply");
        m->members[++m->depth] = 0;
    } else if ((mark == ')' || mark == '}') && m->depth > 0) {
        m->depth--;
    } else if ((mark == '=' || mark == ':') && ++m->members[m->depth] > MAX_MEMBERS) {
        return fail(m, "too many settings in one group: the limit is 4096");
    }
    if (mark == ')' && m->comma)
        *m->comma = ' ';
    *m->out++ = mark;
    return true;
}

static bool copy_token(struct mender *m, uint32_t code)
{
    if (code == '"' || is_curly_quote(code))
        return copy_string(m);
    if (code >= 0x7F || code < ' ')
        return fail(m, "this line has a special character outside quotes; type it again");
    if (isdigit((int)code) || code == '.')
        return copy_number(m);
    if (!isalpha((int)code) && code != '*')
        return copy_mark(m);
    while (isalnum((unsigned char)*m->in) || (*m->in && strchr("-_*", *m->in)))
        *m->out++ = *m->in++;
    return true;
}

static bool step(struct mender *m)
{
    const char *after = m->in;
    uint32_t code = text_next(&after);
    if (code == '#' || strncmp(m->in, "//", 2) == 0) {
        m->in += strcspn(m->in, "\n");
        return true;
    }
    if (strncmp(m->in, "/*", 2) == 0)
        return skip_block_comment(m);
    if (code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 || code == 0x202F ||
        code == 0x3000 || code == 0x200B || code == 0xFEFF) {
        m->line += code == '\n';
        *m->out++ = code == '\n' ? '\n' : ' ';
        m->in = after;
        return true;
    }
    bool copied = copy_token(m, code);
    m->comma = code == ',' ? m->out - 1 : NULL;
    return copied;
}

char *conf_mend(const char *file, const char *text, struct error *error)
{
    char *mended = memory_new(strlen(text) + 2, 1);
    struct mender m = {.file = file, .in = text, .out = mended, .line = 1, .error = error};
    while (*m.in) {
        if (!step(&m)) {
            free(mended);
            return NULL;
        }
    }
    *m.out = '\n';
    return mended;
}
