#include "source/source_ops.h"

bool source_close(struct source *source)
{
    return source->ops->close(source);
}

bool source_wait_open(struct source *source, int wait_ms, struct error *error)
{
    return !source->ops->wait_open || source->ops->wait_open(source, wait_ms, error);
}

int source_fd(const struct source *source)
{
    return source->fd;
}

void source_snapshot(struct source *source, struct site *snapshot)
{
    source->ops->snapshot(source, snapshot);
}

bool source_first_read_done(struct source *source, double *progress)
{
    *progress = 1;
    return !source->ops->first_read_done || source->ops->first_read_done(source, progress);
}

void source_focus(struct source *source, const struct unit_ref *selected,
                  const struct unit_ref *visible, size_t visible_count)
{
    if (source->ops->focus)
        source->ops->focus(source, selected, visible, visible_count);
}

void source_acknowledge(struct source *source)
{
    source->ops->acknowledge(source);
}

void source_resume(struct source *source)
{
    if (source->ops->resume)
        source->ops->resume(source);
}

void source_status(struct source *source, struct source_status *out)
{
    *out = (struct source_status){0};
    if (source->ops->status)
        source->ops->status(source, out);
}

bool source_read_journal(struct source *source, const char *own_path, struct journal *out,
                         struct error *error)
{
    return source->ops->read_journal ? source->ops->read_journal(source, own_path, out, error)
                                     : journal_read(own_path, out, error);
}

bool source_ask_history(struct source *source, const uint8_t *query, size_t size,
                        struct byte_writer *reply, struct error *error)
{
    return source->ops->ask_history ? source->ops->ask_history(source, query, size, reply, error)
                                    : error_set(error, SOURCE_NO_HISTORY);
}

size_t source_prefixes(struct source *source, const struct prefix_pair **pairs)
{
    return source->ops->prefixes ? source->ops->prefixes(source, pairs) : 0;
}

bool source_can_write(const struct source *source)
{
    return source->can_write;
}

unsigned source_review(struct source *source, struct edit *edit)
{
    return source->ops->review(source, edit);
}

bool source_refresh_review(struct source *source, struct error *error)
{
    return source->ops->refresh_review ? source->ops->refresh_review(source, error)
                                       : error_set(error, SOURCE_READ_ONLY);
}

enum submit_result source_submit(struct source *source, const struct consent *consent,
                                 struct error *error)
{
    if (source->ops->submit)
        return source->ops->submit(source, consent, error);
    error_set(error, SOURCE_READ_ONLY);
    return SUBMIT_REFUSED;
}

void source_edit_status(struct source *source, struct edit *out)
{
    if (source->ops->edit_status)
        source->ops->edit_status(source, out);
    else
        edit_free(out);
}
