#include "link/common/target.h"

#include "base/memory.h"
#include "base/text.h"

#include <string.h>
#include <strings.h>

static const struct target_scheme {
    const char *prefix;
    enum link_transport transport;
    int port; /* the default port, or 0 if the scheme has no default */
} schemes[] = {
    {"tcp://", LINK_TCP, 502},
    {"rtu-tcp://", LINK_RTU_TCP, 0},
    {"bacnet://", LINK_BACNET, 47808},
};

/* Parses "HOST", "HOST:PORT" or "[IPV6]:PORT", with or without a trailing slash. */
static bool parse_host(const char *text, struct link_target *out, struct error *error)
{
    char copy[sizeof out->where];
    text_copy(copy, sizeof copy, text);
    size_t length = strlen(copy);
    if (length && copy[length - 1] == '/')
        copy[length - 1] = '\0';

    bool bracketed = copy[0] == '[' && strchr(copy, ']');
    char *host = copy + bracketed;
    char *end = host + strcspn(host, bracketed ? "]" : ":");
    const char *rest = end + bracketed;
    int64_t port = out->port;
    if (*rest && (*rest != ':' || !text_to_integer(rest + 1, 1, UINT16_MAX, &port)))
        return error_set(error, "%s: the port must be a number from 1 to 65535", out->text);
    *end = '\0';
    if (!*host || strpbrk(host, "/[@ "))
        return error_set(error, "%s: expected a host name or an IP address after ://", out->text);
    if (!port)
        return error_set(error, "%s: add the serial server's port, as in rtu-tcp://HOST:4001",
                         out->text);
    text_copy(out->where, sizeof out->where, host);
    out->port = (int)port;
    return true;
}

bool link_parse_target(const char *text, struct link_target *out, struct error *error)
{
    *out = (struct link_target){.transport = LINK_SERIAL};
    if (!*text || strlen(text) >= sizeof out->text)
        return error_set(error, "the target is %s: name a serial port or tcp://HOST",
                         *text ? "too long" : "empty");
    text_copy(out->text, sizeof out->text, text);
    if (!strstr(text, "://")) {
        text_copy(out->where, sizeof out->where, text);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(schemes); i++) {
        size_t length = strlen(schemes[i].prefix);
        if (strncasecmp(text, schemes[i].prefix, length) == 0) {
            out->transport = schemes[i].transport;
            out->port = schemes[i].port;
            return parse_host(text + length, out, error);
        }
    }
    return error_set(error,
                     "%s: unknown kind of target; use a serial port, tcp://HOST, "
                     "rtu-tcp://HOST:PORT or bacnet://HOST",
                     text);
}

bool link_check_baud(int baud, struct error *error)
{
    static const int supported[] = {300,   600,   1200,  2400,   4800,  9600,
                                    19200, 38400, 57600, 115200, 230400};
    char list[128] = "";
    for (size_t i = 0; i < COUNT_OF(supported); i++) {
        if (supported[i] == baud)
            return true;
        text_append(list, sizeof list, "%s%d", i ? ", " : "", supported[i]);
    }
    return error_set(error, "a port cannot run at %d baud; choose from %s", baud, list);
}

bool link_supports_space(enum link_transport transport, enum space space)
{
    return (transport == LINK_BACNET) == (space >= SPACE_AI);
}
