/* Any text is refused with a message, or gives a device that can be woken. */
#include "base/textfile.h"
#include "sim/script.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void play(const struct scenario *scenario)
{
    struct arena arena = {0};
    struct error error = {""};
    const struct script *script = script_compile(scenario, scenario->addresses[0], &arena, &error);
    if (script) {
        struct replica *replica = replica_new(script);
        replica_wake(replica);
        replica_free(replica);
    } else if (!error.text[0]) {
        abort();
    }
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {""};
    char *text = textfile_decode("fuzz", (const char *)data, size, NULL, &error);
    /* A slash or an escape could spell a path, and the fuzzer must not open files at random. */
    if (text && !strpbrk(text, "/\\")) {
        struct scenario *scenario = scenario_parse("fuzz", text, &error);
        if (scenario) {
            play(scenario);
            scenario_free(scenario);
        } else if (!error.text[0]) {
            abort();
        }
    }
    free(text);
    return 0;
}
