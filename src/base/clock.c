#include "base/clock.h"

#include "base/text.h"

#include <string.h>

int64_t clock_us(void)
{
    /* Unlike CLOCK_MONOTONIC, this clock runs during suspend, so values age while a laptop
     * sleeps. */
    struct timespec now;
    clock_gettime(CLOCK_BOOTTIME, &now);
    return ((int64_t)now.tv_sec + 1) * 1000000 + now.tv_nsec / 1000;
}

int64_t clock_ms(void)
{
    return clock_us() / 1000;
}

void clock_format_utc(time_t when, char *out, size_t size)
{
    struct tm parts;
    if (!gmtime_r(&when, &parts) || !strftime(out, size, "%Y-%m-%dT%H:%M:%SZ", &parts))
        text_copy(out, size, "?");
}

bool clock_parse_utc(const char *text, time_t *when)
{
    struct tm parts = {0};
    const char *at = strptime(text, "%Y-%m-%d", &parts);
    at = at && (*at == 'T' || *at == ' ') ? strptime(at + 1, "%H:%M:%S", &parts) : NULL;
    if (at && *at == '.')
        at += 1 + strspn(at + 1, "0123456789");
    at = at ? strptime(at, "%z", &parts) : NULL;
    if (!at || *at)
        return false;
    long utc_offset = parts.tm_gmtoff; /* timegm() clears tm_gmtoff */
    *when = timegm(&parts) - utc_offset;
    return true;
}

void clock_format_local(time_t when, const char *format, char *out, size_t size)
{
    struct tm parts;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    if (!localtime_r(&when, &parts) || !strftime(out, size, format, &parts))
        text_copy(out, size, "?");
#pragma GCC diagnostic pop
}

void clock_format_age(int64_t ms, char *out, size_t size)
{
    long long seconds = ms > 0 ? ms / 1000 : 0;
    if (seconds < 120)
        text_format(out, size, "%llds", seconds);
    else if (seconds < 120LL * 60)
        text_format(out, size, "%lldm", seconds / 60);
    else if (seconds < 48LL * 3600)
        text_format(out, size, "%lldh", seconds / 3600);
    else
        text_format(out, size, "%lldd", seconds / 86400);
}
