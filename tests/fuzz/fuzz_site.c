/* Fuzzes the site file reader. Every input must either load or be rejected with a message. */
#include "cli/site_file.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct catalog catalog; /* reused, because loading maps would take most of the time */
    struct error error = {""};
    struct arena arena = {0};
    struct site_file file = {0};
    char *text = fuzz_text(data, size);
    const struct conf *root = text ? conf_parse(&arena, "fuzz", text, &error) : NULL;
    fuzz_check(!text || (root && site_file_read(&file, root, &arena, &catalog, &error)), &error);
    names_free(&file.units);
    arena_free(&arena);
    free(text);
    return 0;
}
