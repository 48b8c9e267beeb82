/* A source is where a site comes from: the live poller (poll/poller.h) or a saved file
 * (saved/saved_source.h). The console and the commands use only the functions here, and never ask
 * which kind of source they have. What a site contains is told by its `features`.
 *
 * To add a kind of source, see source_ops.h. One thread calls these functions. None of them waits
 * for a device's reply, but starting an edit may wait up to 2 s for the last one's watch to end. */
#ifndef SOURCE_SOURCE_H
#define SOURCE_SOURCE_H

#include "base/bytes.h"
#include "edit/edit.h"
#include "edit/journal.h"
#include "site/snapshot.h"

struct source;

/* Ends the source, records how any edit stands, and frees it. Returns false if a thread is stuck
 * looking up a host name. The caller must then exit without freeing what the source borrowed. */
bool source_close(struct source *source);

/* Waits up to `wait_ms` for the source to open. Fails only if it is known that it cannot. */
bool source_wait_open(struct source *source, int wait_ms, struct error *error);

/* A descriptor for poll() that becomes readable when the site or the edit has changed; -1 if they
 * never change. source_snapshot() and source_first_read_done() empty it. */
int source_fd(const struct source *source);

/* Makes `snapshot` (zeroed, or an earlier snapshot) a copy of the site as it is now. */
void source_snapshot(struct source *source, struct site *snapshot);

/* As site_first_read_done(), without the cost of a snapshot. */
bool source_first_read_done(struct source *source, double *progress);

/* Says what is on screen, so that it is read first and more often. `selected` may be NULL. */
void source_focus(struct source *source, const struct unit_ref *selected,
                  const struct unit_ref *visible, size_t visible_count);

/* Forgets the alarms that have cleared, and hides those of missing units. */
void source_acknowledge(struct source *source);

/* Sends again on lines that were paused because of another master. */
void source_resume(struct source *source);

enum sharing {
    SHARING_NONE,     /* a file, or lines that no other vrftop can attach to */
    SHARING_OWNER,    /* this process has the lines, and serves them */
    SHARING_ATTACHED, /* another vrftop has the lines */
};

/* How a source stands, apart from its site. All its text is safe to print. */
struct source_status {
    enum sharing sharing;
    size_t attached_consoles; /* how many consoles are attached to the owner */
    char owner[64];           /* if attached: "the recorder", or "alice's console" */
    char read_only[128];      /* why the source cannot write; may be empty */
    struct error warning;     /* a standing warning, such as a full disk; empty for none */
    bool keeps_history;       /* source_ask_history() can be used */
};

/* Gives the status as of the latest snapshot. */
void source_status(struct source *source, struct source_status *out);

/* Reads the journal in which this source's writes are recorded: the owner's if the source is
 * attached, and otherwise the file `own_path`. */
bool source_read_journal(struct source *source, const char *own_path, struct journal *out,
                         struct error *error);

/* Passes a query to the recorder of the lines' owner, and appends its reply. This serves
 * history/read; other code uses past.h. It waits up to 2 s for another process. */
bool source_ask_history(struct source *source, const uint8_t *query, size_t size,
                        struct byte_writer *reply, struct error *error);

/* A source that shows only some of its owner's devices may give them other prefixes than the owner
 * does, and than the owner's history has. */
struct prefix_pair {
    char owners[SITE_PREFIX_SIZE], ours[SITE_PREFIX_SIZE];
};

/* Gives a pair for each device, valid until the source is next used, and returns their number.
 * Returns 0 if the source shows all the owner's devices with the same prefixes. */
size_t source_prefixes(struct source *source, const struct prefix_pair **pairs);

/* Writing takes three steps: source_review(), showing that review to the user, and source_submit()
 * with the user's consent. The source keeps its own copy of the review, and sends only that. */

bool source_can_write(const struct source *source);

/* Reviews the edit against the present site, as edit_review() does. Returns the review's number.
 * Any earlier review can no longer be submitted. */
unsigned source_review(struct source *source, struct edit *edit);

/* Starts reading again all that the last review depends on, and writes nothing. When
 * source_edit_status() shows that this has finished, each change is skipped, or failed with a
 * reason. */
bool source_refresh_review(struct source *source, struct error *error);

/* What the user has answered to a review. */
struct consent {
    unsigned review;
    bool agreed;
    const char *const *unit_ids; /* as the user typed them, to confirm hazardous changes */
    size_t unit_id_count;
};

/* In the order in which they are checked. */
enum submit_result {
    SUBMIT_OUTDATED,        /* the review is not the latest, or has been submitted already */
    SUBMIT_WRONG_UNIT,      /* a typed id names no unit of the edit */
    SUBMIT_NEEDS_UNIT_ID,   /* a unit has a hazardous change, and its id was not typed */
    SUBMIT_NEEDS_AGREEMENT, /* only `agreed` is missing */
    SUBMIT_REFUSED,         /* the source cannot write, or an earlier edit has not finished */
    SUBMIT_STARTED,
};

/* Checks the consent, and starts sending the review's allowed changes. For each unit the source
 * reads again, reviews again, writes the journal, writes, and watches the effect. Any result but
 * SUBMIT_STARTED sets `error` and sends nothing. */
enum submit_result source_submit(struct source *source, const struct consent *consent,
                                 struct error *error);

/* Copies the edit that was started last, as it stands now, into `out` (zeroed, or in use). */
void source_edit_status(struct source *source, struct edit *out);

#endif
