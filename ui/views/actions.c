#include "ui/views/actions.h"

#include "base/memory.h"
#include "ui/term/input.h"
#include "ui/term/layout.h"
#include "ui/views/view.h"

#define IN_OVERVIEW VIEW_SCOPE(VIEW_OVERVIEW)
#define IN_DETAILS VIEW_SCOPE(VIEW_DETAILS)
#define IN_EVENTS VIEW_SCOPE(VIEW_EVENTS)
#define IN_FINDINGS VIEW_SCOPE(VIEW_FINDINGS)
#define IN_LINE VIEW_SCOPE(VIEW_LINE)
#define IN_DIFF VIEW_SCOPE(VIEW_DIFF)
#define IN_FORM VIEW_SCOPE(VIEW_EDITOR)
#define IN_REVIEW VIEW_SCOPE(VIEW_REVIEW)
#define IN_OUTCOME VIEW_SCOPE(VIEW_OUTCOME)
#define IN_HELP VIEW_SCOPE(VIEW_HELP)

#define IN_UNITS (IN_OVERVIEW | IN_DETAILS)
#define IN_ALL (VIEW_SCOPE(VIEW_COUNT) - 1)
#define IN_BROWSING (IN_ALL & ~(IN_FORM | IN_REVIEW | IN_HELP))

/* clang-format off */
const struct key_binding bindings[] = {
    {.help = "Looking around"},
    {ACTION_NEXT_PANE, IN_OVERVIEW, {'\t'}, 2, "pane", "next pane"},
    {ACTION_PREVIOUS_PANE, IN_OVERVIEW, {KEY_BTAB}, 0, NULL, "previous pane"},
    {ACTION_OPEN, IN_OVERVIEW, {KEY_ENTER}, 1, "details", "every point of the unit"},
    {ACTION_UP, IN_ALL, {KEY_UP, 'k'}, 0, NULL, "up"},
    {ACTION_DOWN, IN_ALL, {KEY_DOWN, 'j'}, 0, NULL, "down"},
    {ACTION_PAGE_UP, IN_ALL, {KEY_PPAGE, KEY_CONTROL('B')}, 0, NULL, "a page up"},
    {ACTION_PAGE_DOWN, IN_ALL, {KEY_NPAGE, KEY_CONTROL('F')}, 0, NULL, "a page down"},
    {ACTION_FIRST, IN_ALL, {KEY_HOME, 'g'}, 0, NULL, "to the top"},
    {ACTION_LAST, IN_ALL, {KEY_END, 'G'}, 0, NULL, "to the bottom"},
    {ACTION_RAW, IN_DETAILS, {'x'}, 2, "addresses", "in details: addresses and raw values"},
    {ACTION_LEFT, IN_DETAILS, {KEY_LEFT, 'h'}, 0, NULL, "in details: previous unit"},
    {ACTION_RIGHT, IN_DETAILS, {KEY_RIGHT, 'l'}, 3, "next unit", "in details: next unit"},

    {.help = "Changing settings"},
    {ACTION_EDIT, IN_UNITS, {'e'}, 1, "edit", "edit the unit, or all marked units"},
    {ACTION_MARK, IN_OVERVIEW, {' '}, 6, "mark", "mark or unmark the unit"},
    {ACTION_MARK_ALL, IN_OVERVIEW, {'*'}, 0, NULL, "mark or unmark all that the pane lists"},
    {ACTION_LEFT, IN_FORM, {KEY_LEFT, 'h'}, 3, "previous", "in a form: previous choice, or less"},
    {ACTION_RIGHT, IN_FORM, {KEY_RIGHT, 'l', ' '}, 2, "next", "in a form: next choice, or more"},
    {ACTION_RESET, IN_FORM, {KEY_DC, 'x'}, 4, "leave as is", "in a form: leave the setting alone"},
    {ACTION_REVIEW, IN_FORM | IN_OUTCOME, {KEY_ENTER}, 1, "review", "review the changes"},
    {ACTION_SEND, IN_REVIEW, {'y'}, 0, "send", "in a review: send the changes"},
    {ACTION_OUTCOME, IN_BROWSING, {'o'}, 0, NULL, "the outcome of the last edit"},
    {ACTION_UNDO, IN_BROWSING, {'u'}, 4, "undo", "review the reverse of the last edit"},
    {ACTION_LOCK, IN_ALL, {'w'}, 7, "lock/unlock", "unlock writing, or lock it again"},

    {.help = "Narrowing the lists"},
    {ACTION_FIND, IN_OVERVIEW, {'/'}, 2, "find", "find by id, name, fault or finding"},
    {ACTION_FAULTS_ONLY, IN_OVERVIEW, {'f'}, 3, "faults only", "only units with an alarm"},
    {ACTION_FAULTS_ONLY, IN_EVENTS, {'f'}, 1, "alarms only",
     "in recorded events: hide changes of settings"},
    {ACTION_SYSTEM_ONLY, IN_OVERVIEW, {'s'}, 6, "system", "only the selected system's units"},
    {ACTION_SORT_NEXT, IN_OVERVIEW, {'>'}, 7, "sort", "sort by the next column"},
    {ACTION_SORT_PREVIOUS, IN_OVERVIEW, {'<'}, 0, NULL, "sort by the previous column"},
    {ACTION_SORT_REVERSE, IN_OVERVIEW, {'r'}, 0, NULL, "reverse the order"},
    {ACTION_CLEAR, IN_OVERVIEW, {KEY_ESCAPE}, 1, "clear", "clear the filters, then the marks"},

    {.help = "The past, if a history is kept"},
    {ACTION_OPEN, IN_EVENTS, {KEY_ENTER}, 1, "go there", "in events: the unit at that moment"},
    {ACTION_EARLIER, IN_BROWSING, {'['}, 2, "earlier", "10 minutes earlier"},
    {ACTION_LATER, IN_BROWSING, {']'}, 2, "later", "10 minutes later"},
    {ACTION_MINUTE_EARLIER, IN_BROWSING, {','}, 0, NULL, "a minute earlier"},
    {ACTION_MINUTE_LATER, IN_BROWSING, {'.'}, 0, NULL, "a minute later"},
    {ACTION_SPAN_EARLIER, IN_BROWSING, {'{'}, 0, NULL, "earlier by a chart's span, as zoomed"},
    {ACTION_SPAN_LATER, IN_BROWSING, {'}'}, 0, NULL, "later by a chart's span"},
    {ACTION_GO_TO_TIME, IN_BROWSING, {'@', 'T'}, 4, "time", "go to a time that you type"},
    {ACTION_NOW, IN_BROWSING, {'n'}, 0, "now", "return to now, or to the end of a history file"},
    {ACTION_ZOOM_OUT, IN_UNITS, {'-'}, 1, "zoom out", "charts span a longer time, up to 30 days"},
    {ACTION_ZOOM_IN, IN_UNITS, {'+', '='}, 1, "zoom in", "charts span a shorter time"},

    {.help = "Other views"},
    {ACTION_DEVICE, IN_BROWSING, {'d'}, 8, "gateway", "the gateway itself; again for the next"},
    {ACTION_FINDINGS, IN_BROWSING, {'i'}, 6, "findings", "findings, with those that have ended"},
    {ACTION_OPEN, IN_FINDINGS, {KEY_ENTER}, 1, "go there", "in findings: the unit, at the time"},
    {ACTION_EVENTS, IN_BROWSING, {'v'}, 5, "events", "events: what came and went"},
    {ACTION_ACKNOWLEDGE, IN_UNITS | IN_EVENTS, {'a'}, 2, "acknowledge",
     "acknowledge cleared alarms and missing units"},
    {ACTION_LINE, IN_BROWSING, {'L'}, 5, "line", "the line: counters and frames"},
    {ACTION_HOLD, IN_LINE, {' '}, 1, "hold", "in the line view: hold the frames still, or go on"},
    {ACTION_RESUME, IN_ALL, {'C'}, 0, "carry on", "send again after another master was seen"},
    {ACTION_JOURNAL, IN_BROWSING, {'J'}, 8, "journal", "the journal of changes"},
    {ACTION_COMPARE, IN_BROWSING & ~IN_DIFF, {'c'}, 8, "compare",
     "what has changed since a time or a saved dump"},
    {ACTION_COMPARE, IN_DIFF, {'c'}, 1, "since", "in what has changed: another time or dump"},
    {ACTION_OPEN, IN_DIFF, {KEY_ENTER}, 1, "details", "in what has changed: the line's unit"},
    {ACTION_REPORT, IN_BROWSING, {'R'}, 9, "report", "save a service report"},
    {ACTION_SIGN_REPORT, IN_BROWSING, {'S'}, 0, NULL, "save one with your name and a note"},

    {.help = "The console"},
    {ACTION_THEME, IN_BROWSING, {'t'}, 0, NULL, "next theme"},
    {ACTION_FAHRENHEIT, IN_BROWSING, {'F'}, 0, NULL, "Fahrenheit or Celsius"},
    {ACTION_REPAINT, IN_ALL, {KEY_CONTROL('L')}, 0, NULL, "repaint the screen"},
    {ACTION_BACK, IN_ALL & ~IN_OVERVIEW, {KEY_ESCAPE, 'q'}, 0, "back", "back, sending nothing"},
    {ACTION_HELP, IN_ALL, {'?', KEY_F(1)}, 0, "help", "this help"},
    {ACTION_QUIT, IN_BROWSING, {'q', KEY_F(10)}, 1, "quit", "quit"},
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

struct key_name action_key_name(enum action action)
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
