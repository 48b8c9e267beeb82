/* Fuzzes the names CSV reader. Every input must either be rejected with a message, or give names
 * that are safe to print on a terminal. */
#include "base/text.h"
#include "fuzz.h"
#include "site/names.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {""};
    struct names names = {0};
    char *text = textfile_decode("fuzz", (const char *)data, size, NULL, &error);
    fuzz_check(text && names_parse_csv(&names, "fuzz", text, &error), &error);
    for (size_t i = 0; i < names.count; i++) {
        for (const char *at = names.list[i].text; *at;) {
            uint32_t code = text_next_char(&at);
            if (code == TEXT_INVALID || code < ' ' || (code >= 0x7F && code < 0xA0))
                abort();
        }
    }
    names_free(&names);
    free(text);
    return 0;
}
