#include "ui/term/input.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"

#define BURST_MS 40     /* a person cannot press two different keys faster than this */
#define REPEAT_MS 700   /* longer than a keyboard waits before it repeats a held key */
#define NEXT_BYTE_MS 25 /* the next byte of a paste arrives within this time, even at 1200 baud */
#define PASTE_TIMEOUT_MS 2000 /* a paste with no end mark counts as ended after this pause */

enum {
    PASTE_BEGIN = KEY_MAX + 1000, /* above the codes that curses gives to extended keys */
    PASTE_END,
    NOT_A_KEY,
};

/* Terminals often send other sequences than their TERM entry lists, so all the common sequences are
 * defined. */
static const struct {
    int code;
    const char *name;
    const char *sequences[3];
} keys[] = {
    {KEY_UP, "Up", {"\033[A", "\033OA"}},
    {KEY_DOWN, "Down", {"\033[B", "\033OB"}},
    {KEY_RIGHT, "Right", {"\033[C", "\033OC"}},
    {KEY_LEFT, "Left", {"\033[D", "\033OD"}},
    {KEY_HOME, "Home", {"\033[H", "\033OH", "\033[1~"}},
    {KEY_END, "End", {"\033[F", "\033OF", "\033[4~"}},
    {KEY_PPAGE, "PgUp", {"\033[5~"}},
    {KEY_NPAGE, "PgDn", {"\033[6~"}},
    {KEY_DC, "Del", {"\033[3~"}},
    {KEY_BTAB, "Shift-Tab", {"\033[Z"}},
    {KEY_F(1), "F1", {"\033OP", "\033[11~"}},
    {KEY_F(10), "F10", {"\033[21~"}},
    {KEY_ENTER, "Enter", {"\033OM"}},
    {KEY_BACKSPACE, "Backspace", {0}},
    {KEY_ESCAPE, "Esc", {0}},
    {'\t', "Tab", {0}},
    {' ', "Space", {0}},
    {PASTE_BEGIN, "", {"\033[200~"}},
    {PASTE_END, "", {"\033[201~"}},
};

void input_open(struct input *input)
{
    *input = (struct input){.last_ms = clock_ms()};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        for (size_t j = 0; j < COUNT_OF(keys[i].sequences) && keys[i].sequences[j]; j++)
            define_key(keys[i].sequences[j], keys[i].code);
}

void input_key_name(int code, char *out, size_t size)
{
    text_copy(out, size, keyname(code));
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (keys[i].code == code)
            text_copy(out, size, keys[i].name);
}

static int next_code(int wait_ms)
{
    timeout(wait_ms);
    return getch();
}

static int peek_code(int wait_ms)
{
    int code = next_code(wait_ms);
    if (code != ERR)
        ungetch(code);
    return code;
}

/* Called after an escape byte. Skips an escape sequence that curses does not know, so that its
 * letters do not act as keys. */
static int skip_unknown_sequence(void)
{
    int code = peek_code(0);
    if (code != '[' && code != 'O')
        return KEY_ESCAPE;
    next_code(0);
    do
        code = next_code(0);
    while (code >= ' ' && code < '@');
    return NOT_A_KEY;
}

static int mouse_code(struct key_event *key)
{
    MEVENT event;
    if (getmouse(&event) != OK)
        return NOT_A_KEY;
    key->y = event.y;
    key->x = event.x;
    if (event.bstate & (BUTTON4_PRESSED | BUTTON5_PRESSED))
        return event.bstate & BUTTON4_PRESSED ? KEY_UP : KEY_DOWN;
    return event.bstate & BUTTON1_PRESSED ? KEY_MOUSE : NOT_A_KEY;
}

static int normalise_code(int code, struct key_event *key)
{
    switch (code) {
    case '\r':
    case '\n':
        return KEY_ENTER;
    case '\b':
    case 0x7F:
        return KEY_BACKSPACE;
    case KEY_ESCAPE:
        return skip_unknown_sequence();
    case KEY_MOUSE:
        return mouse_code(key);
    case 0:
    case KEY_RESIZE:
        return NOT_A_KEY;
    default:
        return code;
    }
}

bool input_read(struct input *input, struct key_event *key)
{
    for (int code; (code = next_code(0)) != ERR;) {
        code = normalise_code(code, key);
        int64_t now = clock_ms();
        int64_t gap = now - input->last_ms;
        input->too_fast = input->queued || gap < (code == input->last_code ? REPEAT_MS : BURST_MS);
        input->queued = peek_code(0) != ERR;
        input->last_code = code;
        input->last_ms = now;
        if (code == PASTE_BEGIN || code == PASTE_END || gap > PASTE_TIMEOUT_MS)
            input->pasting = code == PASTE_BEGIN;
        if (code < PASTE_BEGIN) {
            key->code = code;
            key->pasted = input->pasting;
            return true;
        }
    }
    return false;
}

bool input_is_deliberate(const struct input *input)
{
    return !input->pasting && !input->too_fast && peek_code(NEXT_BYTE_MS) == ERR;
}

void input_discard(struct input *input)
{
    /* The keys are read and not flushed, so that the start and end marks of a paste are still
     * seen. */
    struct key_event key;
    while (input_read(input, &key))
        continue;
}
