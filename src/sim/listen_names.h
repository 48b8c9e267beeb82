/* The words that choose a simulator's transport, in a scenario's `listen` and after --listen. */
#ifndef SIM_LISTEN_NAMES_H
#define SIM_LISTEN_NAMES_H

/* In the order of enum link_transport. The array ends in NULL. */
extern const char *const sim_listen_names[];

#endif
