#include "ui/actions.h"

#include "base/memory.h"
#include "ui/layout.h"
#include "ui/term/input.h"

#define IN_UNITS (IN_OVERVIEW | IN_DETAILS)
#define IN_BROWSING (IN_UNITS | IN_EVENTS | IN_PAGE | IN_OUTCOME)
#define IN_ALL (IN_BROWSING | IN_FORM | IN_REVIEW | IN_HELP)

/* clang-format off */
const struct binding bindings[] = {
    {.help = "Looking around"},
    {ACTION_RESUME, IN_ALL, {'C'}, "carry on", 0, "send again after another master was seen"},
    {ACTION_NEXT_PANE, IN_OVERVIEW, {'\t'}, "pane", 2, "next pane"},
    {ACTION_PREVIOUS_PANE, IN_OVERVIEW, {KEY_BTAB}, NULL, 0, "previous pane"},
    {ACTION_OPEN, IN_OVERVIEW, {KEY_ENTER}, "details", 1, "every point of the unit"},
    {ACTION_UP, IN_ALL, {KEY_UP, 'k'}, NULL, 0, "up"},
    {ACTION_DOWN, IN_ALL, {KEY_DOWN, 'j'}, NULL, 0, "down"},
    {ACTION_PAGE_UP, IN_ALL, {KEY_PPAGE, KEY_CONTROL('B')}, NULL, 0, "a page up"},
    {ACTION_PAGE_DOWN, IN_ALL, {KEY_NPAGE, KEY_CONTROL('F')}, NULL, 0, "a page down"},
    {ACTION_FIRST, IN_ALL, {KEY_HOME, 'g'}, NULL, 0, "to the top"},
    {ACTION_LAST, IN_ALL, {KEY_END, 'G'}, NULL, 0, "to the bottom"},
    {ACTION_RAW, IN_DETAILS, {'x'}, "addresses", 2, "in details: addresses and raw values"},
    {ACTION_LEFT, IN_DETAILS, {KEY_LEFT, 'h'}, NULL, 0, "in details: previous unit"},
    {ACTION_RIGHT, IN_DETAILS, {KEY_RIGHT, 'l'}, "next unit", 3, "in details: next unit"},

    {.help = "Changing settings"},
    {ACTION_EDIT, IN_UNITS, {'e'}, "edit", 1, "edit the unit, or all marked units"},
    {ACTION_MARK, IN_OVERVIEW, {' '}, "mark", 6, "mark or unmark the unit"},
    {ACTION_MARK_ALL, IN_OVERVIEW, {'*'}, NULL, 0, "mark or unmark all that the pane lists"},
    {ACTION_LEFT, IN_FORM, {KEY_LEFT, 'h'}, "previous", 3, "in a form: previous choice, or less"},
    {ACTION_RIGHT, IN_FORM, {KEY_RIGHT, 'l', ' '}, "next", 2, "in a form: next choice, or more"},
    {ACTION_RESET, IN_FORM, {KEY_DC, 'x'}, "leave as is", 4, "in a form: leave the setting alone"},
    {ACTION_REVIEW, IN_FORM | IN_OUTCOME, {KEY_ENTER}, "review", 1, "review the changes"},
    {ACTION_SEND, IN_REVIEW, {'y'}, "send", 0, "in a review: send the changes"},
    {ACTION_OUTCOME, IN_BROWSING, {'o'}, NULL, 0, "the outcome of the last edit"},
    {ACTION_UNDO, IN_BROWSING, {'u'}, "undo", 4, "review the reverse of the last edit"},
    {ACTION_LOCK, IN_ALL, {'w'}, "lock/unlock", 7, "unlock writing, or lock it again"},

    {.help = "Narrowing the lists"},
    {ACTION_FIND, IN_OVERVIEW, {'/'}, "find", 2, "find by id, name or fault"},
    {ACTION_FAULTS_ONLY, IN_OVERVIEW, {'f'}, "faults only", 3, "only units with an alarm"},
    {ACTION_SYSTEM, IN_OVERVIEW, {'s'}, "system", 6, "only the selected system's units"},
    {ACTION_SORT_NEXT, IN_OVERVIEW, {'>'}, "sort", 7, "sort by the next column"},
    {ACTION_SORT_PREVIOUS, IN_OVERVIEW, {'<'}, NULL, 0, "sort by the previous column"},
    {ACTION_SORT_REVERSE, IN_OVERVIEW, {'r'}, NULL, 0, "reverse the order"},
    {ACTION_CLEAR, IN_OVERVIEW, {KEY_ESCAPE}, "clear", 1, "clear the filters, then the marks"},

    {.help = "Other views"},
    {ACTION_DEVICE, IN_BROWSING, {'d'}, "gateway", 8, "the gateway itself; again for the next"},
    {ACTION_EVENTS, IN_BROWSING, {'v'}, "events", 5, "events: what came and went"},
    {ACTION_ACKNOWLEDGE, IN_UNITS | IN_EVENTS, {'a'}, "acknowledge", 2,
     "acknowledge the alarms that have cleared"},
    {ACTION_LINE, IN_BROWSING, {'L'}, "line", 5, "the line: counters and frames"},
    {ACTION_JOURNAL, IN_BROWSING, {'J'}, "journal", 8, "the journal of changes"},
    {ACTION_REPORT, IN_BROWSING, {'R'}, "report", 9, "save a service report"},

    {.help = "The console"},
    {ACTION_THEME, IN_BROWSING, {'t'}, NULL, 0, "next theme"},
    {ACTION_FAHRENHEIT, IN_BROWSING, {'F'}, NULL, 0, "Fahrenheit or Celsius"},
    {ACTION_REPAINT, IN_ALL, {KEY_CONTROL('L')}, NULL, 0, "repaint the screen"},
    {ACTION_BACK, IN_ALL & ~IN_OVERVIEW, {KEY_ESCAPE, 'q'}, "back", 0, "back, sending nothing"},
    {ACTION_HELP, IN_ALL, {'?', KEY_F(1)}, "help", 0, "this help"},
    {ACTION_QUIT, IN_BROWSING, {'q', KEY_F(10)}, "quit", 1, "quit"},
};
/* clang-format on */

const size_t binding_count = COUNT_OF(bindings);
_Static_assert(COUNT_OF(bindings) <= BINDINGS_MAX, "raise BINDINGS_MAX");

enum action action_for_key(unsigned scope, int code)
{
    for (size_t i = 0; i < binding_count; i++)
        for (size_t k = 0; k < BINDING_KEYS; k++)
            if ((bindings[i].scope & scope) && bindings[i].keys[k] == code)
                return bindings[i].action;
    return ACTION_NONE;
}

struct key_name action_key(enum action action)
{
    struct key_name name = {""};
    for (size_t i = 0; i < binding_count && !name.text[0]; i++)
        if (bindings[i].action == action)
            input_key_name(bindings[i].keys[0], name.text, sizeof name.text);
    return name;
}

int action_move(enum action action, int cursor, int count, int page)
{
    switch (action) {
    case ACTION_UP:
    case ACTION_DOWN:
        cursor += action == ACTION_UP ? -1 : 1;
        break;
    case ACTION_PAGE_UP:
    case ACTION_PAGE_DOWN:
        cursor += (action == ACTION_PAGE_UP ? -1 : 1) * layout_max(page, 1);
        break;
    case ACTION_FIRST:
    case ACTION_LAST:
        cursor = action == ACTION_FIRST ? 0 : count;
        break;
    default:
        return -1;
    }
    return layout_clamp(cursor, 0, count - 1);
}
