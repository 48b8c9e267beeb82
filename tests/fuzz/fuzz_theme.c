/* Any input must either load as a theme or be refused with an error message. */
#include "base/text.h"
#include "fuzz.h"
#include "ui/term/theme.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {""};
    struct theme theme;
    char path[32];
    FILE *file = tmpfile();
    fwrite(data, 1, size, file);
    fflush(file);
    text_format(path, sizeof path, "/proc/self/fd/%d", fileno(file));
    fuzz_check(theme_load(&theme, path, &error), &error);
    fclose(file);
    return 0;
}
