#include "history/file/answer_events.h"

#include "base/text.h"
#include "source/past.h"

#include <stdlib.h>
#include <string.h>

#define SELECT_EVENTS "SELECT " EVENT_COLUMNS ", id, name FROM events WHERE time BETWEEN ?1 AND ?2 "
#define OF_UNIT "AND unit = ?5 "
#define OLDEST_FIRST "AND (time > ?1 OR id > ?3) ORDER BY time, id LIMIT ?4"
#define NEWEST_FIRST "AND (time < ?2 OR id < ?3) ORDER BY time DESC, id DESC LIMIT ?4"

struct page_request {
    int64_t from, to, after, limit;
    bool newest_first, of_unit;
    char unit[SITE_ID_SIZE];
};

static struct recorded_event *add_to_page(struct event_page *page)
{
    page->events = memory_extend(page->events, page->count, sizeof *page->events);
    return &page->events[page->count++];
}

static void add_stored(struct database *database, const struct page_request *request,
                       struct event_page *page)
{
    static const char *const statements[2][2] = {
        {SELECT_EVENTS OLDEST_FIRST, SELECT_EVENTS NEWEST_FIRST},
        {SELECT_EVENTS OF_UNIT OLDEST_FIRST, SELECT_EVENTS OF_UNIT NEWEST_FIRST}};
    sqlite3_stmt *row =
        database_select(database, statements[request->of_unit][request->newest_first],
                        request->of_unit ? "iiiit" : "iiii", request->from, request->to,
                        request->after, request->limit, request->unit);
    while (database_next_row(database, row)) {
        struct recorded_event *added = add_to_page(page);
        added->event = database_event(row);
        added->id = sqlite3_column_int64(row, 6);
        database_text(row, 7, added->name, sizeof added->name);
    }
}

/* The same conditions as in the statements. */
static bool is_requested(const struct page_request *request, const struct event *event, int64_t id)
{
    return event->time >= request->from && event->time <= request->to &&
           (!request->of_unit || strcmp(event->unit, request->unit) == 0) &&
           (request->newest_first ? event->time < request->to || id < request->after
                                  : event->time > request->from || id > request->after);
}

/* Each gets the id that it will have in the file. */
static void add_unwritten(const struct answer *answer, const struct page_request *request,
                          struct event_page *page)
{
    const struct batch *batch = answer->unwritten;
    int64_t id =
        batch->event_count ? database_run(answer->database, "SELECT max(id) FROM events", "") : 0;
    for (size_t i = 0; i < batch->event_count && id < INT64_MAX; i++) {
        if (!is_requested(request, &batch->events[i].event, ++id))
            continue;
        struct recorded_event *added = add_to_page(page);
        *added = (struct recorded_event){.event = batch->events[i].event, .id = id};
        text_copy(added->name, sizeof added->name, batch->events[i].name);
    }
}

static int compare_events(const void *left, const void *right)
{
    const struct recorded_event *a = left, *b = right;
    if (a->event.time != b->event.time)
        return a->event.time < b->event.time ? -1 : 1;
    return (a->id > b->id) - (a->id < b->id);
}

void answer_events(struct answer *answer)
{
    struct byte_reader *query = &answer->query;
    struct page_request request = {.from = query_get_time(query)};
    request.to = query_get_time(query);
    request.after = bytes_get_signed(query, INT64_MIN, INT64_MAX);
    request.newest_first = bytes_get_unsigned(query, 1);
    request.limit = (int64_t)bytes_get_unsigned(query, EVENT_PAGE_MAX);
    request.of_unit = bytes_get_unsigned(query, 1);
    bytes_get_text(query, request.unit, sizeof request.unit);

    struct event_page page = {0};
    add_stored(answer->database, &request, &page);
    add_unwritten(answer, &request, &page);
    if (page.count)
        qsort(page.events, page.count, sizeof *page.events, compare_events);
    for (size_t i = 0; i < page.count && i < (size_t)request.limit; i++) {
        const struct recorded_event *each =
            &page.events[request.newest_first ? page.count - 1 - i : i];
        query_put_event(answer->reply, &each->event);
        bytes_put_signed(answer->reply, each->id);
        bytes_put_text(answer->reply, each->name);
    }
    free(page.events);
}

void answer_beginning(struct answer *answer)
{
    char unit[SITE_ID_SIZE], point[SITE_KEY_SIZE];
    bytes_get_text(&answer->query, unit, sizeof unit);
    bytes_get_text(&answer->query, point, sizeof point);
    int64_t time = query_get_time(&answer->query);
    struct event last = {.type = EVENT_CLEARED};
    sqlite3_stmt *row =
        database_select(answer->database,
                        "SELECT " EVENT_COLUMNS " FROM events WHERE unit = ? AND point = ? AND "
                        "time <= ? AND type NOT IN ('changed', 'gap') "
                        "ORDER BY time DESC, id DESC LIMIT 1",
                        "tti", unit, point, time);
    while (database_next_row(answer->database, row))
        last = database_event(row);
    for (size_t i = 0; i < answer->unwritten->event_count; i++) {
        const struct event *event = &answer->unwritten->events[i].event;
        if (strcmp(event->unit, unit) == 0 && strcmp(event->point, point) == 0 &&
            event->time <= time && event->type != EVENT_CHANGED)
            last = *event;
    }
    if (last.type == EVENT_RAISED || last.type == EVENT_LOST)
        query_put_time(answer->reply, last.time);
}

void answer_run_of_event(struct answer *answer)
{
    int64_t time = query_get_time(&answer->query);
    bytes_put_signed(answer->reply,
                     database_run(answer->database,
                                  "SELECT run FROM events WHERE time = ? ORDER BY id", "i", time));
}
