/* Any text is refused with a message, or gives a device that can be woken. */
#include "fuzz.h"
#include "sim/script.h"

static void play(const struct scenario *scenario)
{
    struct arena arena = {0};
    struct error error = {""};
    const struct script *script = script_compile(scenario, scenario->addresses[0], &arena, &error);
    if (script) {
        struct replica *replica = replica_new(script);
        replica_wake(replica);
        replica_free(replica);
    }
    fuzz_check(script, &error);
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {""};
    char *text = fuzz_text(data, size);
    struct scenario *scenario = text ? scenario_parse("fuzz", text, &error) : NULL;
    fuzz_check(scenario || !text, &error);
    if (scenario) {
        play(scenario);
        scenario_free(scenario);
    }
    free(text);
    return 0;
}
