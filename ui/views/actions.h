/* Everything that a key can do. One constant table of key bindings drives the key handler, the
 * footer and the help. Main thread only. */
#ifndef UI_VIEWS_ACTIONS_H
#define UI_VIEWS_ACTIONS_H

#include <stddef.h>

enum action {
    ACTION_NONE,
    ACTION_UP,
    ACTION_DOWN,
    ACTION_PAGE_UP,
    ACTION_PAGE_DOWN,
    ACTION_FIRST,
    ACTION_LAST,
    ACTION_LEFT,
    ACTION_RIGHT,
    ACTION_NEXT_PANE,
    ACTION_PREVIOUS_PANE,
    ACTION_OPEN,
    ACTION_BACK,
    ACTION_FIND,
    ACTION_FAULTS_ONLY,
    ACTION_SYSTEM_ONLY,
    ACTION_SORT_NEXT,
    ACTION_SORT_PREVIOUS,
    ACTION_SORT_REVERSE,
    ACTION_CLEAR,
    ACTION_RAW,
    ACTION_EARLIER,
    ACTION_LATER,
    ACTION_MINUTE_EARLIER,
    ACTION_MINUTE_LATER,
    ACTION_SPAN_EARLIER,
    ACTION_SPAN_LATER,
    ACTION_GO_TO_TIME,
    ACTION_NOW,
    ACTION_ZOOM_OUT,
    ACTION_ZOOM_IN,
    ACTION_DEVICE,
    ACTION_FINDINGS,
    ACTION_EVENTS,
    ACTION_LINE,
    ACTION_HOLD,
    ACTION_JOURNAL,
    ACTION_COMPARE,
    ACTION_ACKNOWLEDGE,
    ACTION_RESUME,
    ACTION_REPORT,
    ACTION_SIGN_REPORT,
    ACTION_LOCK,
    ACTION_EDIT,
    ACTION_MARK,
    ACTION_MARK_ALL,
    ACTION_RESET,
    ACTION_REVIEW,
    ACTION_SEND,
    ACTION_OUTCOME,
    ACTION_UNDO,
    ACTION_THEME,
    ACTION_FAHRENHEIT,
    ACTION_REPAINT,
    ACTION_HELP,
    ACTION_QUIT,
};

#define BINDING_KEYS 3

/* A row whose action is ACTION_NONE is a heading in the help. */
struct key_binding {
    enum action action;
    unsigned scope;         /* the views in which the keys work, as VIEW_SCOPE() bits */
    int keys[BINDING_KEYS]; /* the footer shows the first key */
    int priority;           /* a narrow footer drops the highest numbers first */
    const char *label;      /* the text in the footer; NULL if the footer omits the key */
    const char *help;
};

#define BINDINGS_MAX 80
extern const struct key_binding bindings[];
extern const size_t binding_count;

/* Returns the action of the first binding that has this key in this scope, or ACTION_NONE. */
enum action action_for_key(unsigned scope, int code);

struct key_name {
    char text[16];
};

/* The name of the first key that is bound to the action, for use in messages. */
struct key_name action_key_name(enum action action);

/* Returns the cursor's position after a movement in a list of `count` items, of which `page` fit on
 * the screen. Returns -1 if the action is not a movement. */
int action_move(enum action action, int cursor, int count, int page);

#endif
