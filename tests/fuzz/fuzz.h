/* What the fuzzers of file loaders share. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "base/textfile.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The input as a file's text, which the caller frees; or NULL. Whatever could spell a path is
 * spoilt, because a fuzzer must not open files at random. */
static inline char *fuzz_text(const uint8_t *data, size_t size)
{
    struct error error;
    char *text = textfile_decode("fuzz", (const char *)data, size, NULL, &error);
    for (char *at = text; at && (at = strpbrk(at, "/\\"));)
        *at = '_';
    return text;
}

/* Whatever is refused must be refused with a message. */
static inline void fuzz_check(bool loaded, const struct error *error)
{
    if (!loaded && !error->text[0])
        abort();
}

#endif
