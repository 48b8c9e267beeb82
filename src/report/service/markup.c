#include "report/service/markup.h"

#include <string.h>

static void put_escaped(FILE *out, const char *text, const char *end)
{
    for (; text < end; text++) {
        const char *entity = *text == '&'    ? "&amp;"
                             : *text == '<'  ? "&lt;"
                             : *text == '>'  ? "&gt;"
                             : *text == '"'  ? "&quot;"
                             : *text == '\'' ? "&#39;"
                                             : NULL;
        if (entity)
            fputs(entity, out);
        else
            fputc(*text, out);
    }
}

void markup_put(FILE *out, const char *before, const char *text, const char *after)
{
    fputs(before, out);
    put_escaped(out, text, text + strlen(text));
    fputs(after, out);
}

void markup_put_prose(FILE *out, const char *before, const char *text, const char *after)
{
    static const char degrees[] = " °";
    fputs(before, out);
    for (const char *unit = strstr(text, degrees); unit; unit = strstr(text, degrees)) {
        const char *number = unit, *end = unit + strlen(degrees);
        while (number > text && strchr("-.0123456789", number[-1]))
            number--;
        end += *end == 'C' || *end == 'F';
        put_escaped(out, text, number);
        fputs("<span class=\"whole\">", out);
        put_escaped(out, number, end);
        fputs("</span>", out);
        text = end;
    }
    markup_put(out, "", text, after);
}
