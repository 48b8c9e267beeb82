#include "source/past.h"

#include "source/source_ops.h"

bool source_has_past(struct source *source)
{
    return source->past && source->past->exists(source);
}

static bool require_past(struct source *source, struct error *error)
{
    return source_has_past(source) ||
           error_set(error, "no history is kept; run `vrftop record`, or add --history FILE");
}

bool source_recorded_period(struct source *source, struct period *out, struct error *error)
{
    return require_past(source, error) && source->past->recorded_period(source, out, error);
}

bool source_seek(struct source *source, time_t when, enum seek_rule rule, struct error *error)
{
    return require_past(source, error) && source->past->seek(source, when, rule, error);
}

void source_return(struct source *source)
{
    if (source->past)
        source->past->go_back(source);
}

bool source_has_sought(struct source *source)
{
    return source->past && source->past->has_sought(source);
}

bool source_events(struct source *source, const struct event_filter *filter, struct event_page *out,
                   struct error *error)
{
    *out = (struct event_page){0};
    return require_past(source, error) && source->past->events(source, filter, out, error);
}

bool source_chart(struct source *source, struct chart_columns *chart, struct error *error)
{
    return require_past(source, error) && source->past->chart(source, chart, error);
}

bool source_replay(struct source *source, struct period period,
                   const struct past_listener *listener, struct error *error)
{
    return require_past(source, error) && source->past->replay(source, period, listener, error);
}
