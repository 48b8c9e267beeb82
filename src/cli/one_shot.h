/* What the commands that end by themselves have in common: --deadline and --output.
 *
 * A command prints its result on stdout, which --output redirects. It stops waiting a little before
 * the deadline, to have time to print what it has. If it has not ended at the deadline itself, as
 * when it is stuck looking up a host name, a thread of this module ends the process.
 *
 * main.c starts and stops this, and commands find it in their options. Main thread only. */
#ifndef CLI_ONE_SHOT_H
#define CLI_ONE_SHOT_H

#include "cli/options.h"

/* How commands differ. */
struct one_shot_rules {
    /* Prints the result that stands for a failure, if the format has one. Any thread may call it.
     * May be NULL. */
    void (*print_failure)(FILE *out, const struct options *options, const struct error *error);
    bool trouble_has_result; /* what it prints before it exits with EXIT_TROUBLE is complete */
    bool keeps_status;       /* its exit code stands even if its result cannot be written */
};

/* Sets options->one_shot, even if it fails. Always call one_shot_stop() afterwards. */
bool one_shot_start(struct options *options, struct one_shot_rules rules, struct error *error);
void one_shot_stop(struct one_shot *shot);

/* Returns `wanted_ms`, or less if the command has to stop waiting sooner. `shot` may be NULL. */
int one_shot_wait_ms(const struct one_shot *shot, int wanted_ms);

/* Whether the command has to stop waiting now. `shot` may be NULL. */
bool one_shot_is_due(const struct one_shot *shot);

/* Says how to end if the command is stuck at the deadline: with this exit code, and with
 * `consequence`, a string constant, after "the deadline passed". Unless the code is EXIT_TROUBLE,
 * what has been flushed to stdout by then is the result. */
void one_shot_expect(struct one_shot *shot, int status, const char *consequence);

/* Completes the output, and returns the exit code: `status`, or EXIT_TROUBLE if the result could
 * not be written. The deadline then ends the process with that code and no message, so a command
 * calls this before it cleans up if that may be slow. Later calls only return the same code. */
int one_shot_finish(struct one_shot *shot, int status);

#endif
