#include "sim/listen_names.h"

#include <stddef.h>

const char *const sim_listen_names[] = {"pty", "tcp", "rtu-tcp", "bacnet", NULL};
