/* One request to one device, sent when the device's ledger allows it. The link's thread only. */
#ifndef LINK_MODBUS_TRANSACTION_H
#define LINK_MODBUS_TRANSACTION_H

#include "link/modbus/ledger.h"
#include "link/modbus/line.h"

/* Padded reads in a row that may fail before padding gets the blame. */
#define PAD_STRIKES 3

/* A device on a line. Start with the first two set and the rest zeroed. */
struct station {
    const struct link_options *options;
    struct line *line;
    struct ledger ledger;
    int pad_strikes;
};

/* One request, and what became of it. */
struct exchange {
    struct message request;
    struct message reply; /* of size 0 if none came */
    bool sent;
    enum ledger_proof proof;
};

/* A read, and the same with a few more cells. That gives its reply a length of its own, which
 * tells it from a double or a late reply at far less cost than a probe. */
struct read {
    struct message plain;
    struct message padded; /* of size 0 if there is no room for more */
    size_t count;          /* of the cells that are wanted */
};

/* Sends the request, after probes if the device is out of step. LINK_OK means that the device
 * replied, if only with an exception. */
enum link_result exchange_ask(struct station *station, struct exchange *exchange,
                              struct error *error);

enum link_result exchange_probe(struct station *station, int address, struct error *error);

/* What the reply means, with the words for an exception. */
enum link_result exchange_outcome(const struct station *station, const struct exchange *exchange,
                                  struct error *error);

/* What the line's history knows of an exchange that was answered. */
const struct history_entry *exchange_entry(const struct station *station,
                                           const struct exchange *exchange);

/* Whether the padded read should be sent in place of the plain one. */
bool exchange_worth_padding(const struct station *station, const struct read *read);

/* Records how a padded read ended. A silence counts against padding only if the device was in step
 * before it. */
void exchange_note_padding(struct station *station, enum link_result meaning, bool in_step);

#endif
