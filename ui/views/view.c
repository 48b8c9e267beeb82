#include "ui/views/view.h"

#include "base/text.h"

struct view_request view_request(enum view_request_type type)
{
    return (struct view_request){.type = type};
}

struct view_request view_request_message(enum role role, const char *format, ...)
{
    struct view_request request = {.type = REQUEST_MESSAGE, .role = role};
    va_list args;
    va_start(args, format);
    text_vformat(request.message, sizeof request.message, format, args);
    va_end(args);
    return request;
}
