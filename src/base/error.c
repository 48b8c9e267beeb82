#include "base/error.h"

#include "base/text.h"

bool error_set(struct error *error, const char *format, ...)
{
    struct error formatted; /* an argument may be the old message */
    va_list args;
    va_start(args, format);
    text_vformat(formatted.text, sizeof formatted.text, format, args);
    va_end(args);
    text_copy(error->text, sizeof error->text, formatted.text);
    return false;
}

bool error_wrap(struct error *error, const char *format, ...)
{
    struct error context;
    va_list args;
    va_start(args, format);
    text_vformat(context.text, sizeof context.text, format, args);
    va_end(args);
    return error_set(error, "%s: %s", context.text, error->text);
}
