#include "history/file/query.h"

/* About the year 9999, or what a 32-bit time_t holds with a day to spare. */
#define TIME_LIMIT (sizeof(time_t) > 4 ? INT64_C(253402300799) : INT32_MAX - 86400)

void query_put_time(struct byte_writer *out, time_t time)
{
    bytes_put_signed(out, time > TIME_LIMIT ? TIME_LIMIT : time < -TIME_LIMIT ? -TIME_LIMIT : time);
}

time_t query_get_time(struct byte_reader *in)
{
    return (time_t)bytes_get_signed(in, -TIME_LIMIT, TIME_LIMIT);
}

bool run_supersedes(const struct run *run, const struct run *latest)
{
    return !run->imported || !latest->id || run->last > latest->last;
}

void query_put_run(struct byte_writer *out, const struct run *run)
{
    bytes_put_signed(out, run->id);
    query_put_time(out, run->first);
    query_put_time(out, run->last);
    bytes_put_unsigned(out, run->imported);
}

struct run query_get_run(struct byte_reader *in)
{
    struct run run = {.id = bytes_get_signed(in, INT64_MIN, INT64_MAX)};
    run.first = query_get_time(in);
    run.last = query_get_time(in);
    run.imported = bytes_get_unsigned(in, 1);
    return run;
}

void query_put_event(struct byte_writer *out, const struct event *event)
{
    query_put_time(out, event->time);
    bytes_put_unsigned(out, event->type);
    bytes_put_unsigned(out, event->severity);
    bytes_put_text(out, event->unit);
    bytes_put_text(out, event->point);
    bytes_put_text(out, event->text);
}

struct event query_get_event(struct byte_reader *in)
{
    struct event event = {.time = query_get_time(in), .count = 1};
    event.type = (enum event_type)bytes_get_unsigned(in, EVENT_GAP);
    event.severity = (enum severity)bytes_get_unsigned(in, SEVERITY_FAULT);
    bytes_get_clean_text(in, event.unit, sizeof event.unit);
    bytes_get_clean_text(in, event.point, sizeof event.point);
    bytes_get_clean_text(in, event.text, sizeof event.text);
    return event;
}

void query_put_error(struct byte_writer *reply, const char *message)
{
    bytes_put_unsigned(reply, REPLY_ERROR);
    bytes_put_text(reply, message);
}
