/* Checks that any text is either rejected with a message, or gives a device that can run. */
#include "fuzz.h"
#include "sim/compile_script.h"
#include "sim/past.h"

static void run_first_device(const struct scenario *scenario)
{
    struct arena arena = {0};
    struct error error = {""};
    const struct device_script *script =
        compile_script(scenario, scenario->addresses[0], &arena, &error);
    if (script) {
        struct sim_device *device = sim_device_new(script);
        sim_device_update(device, 0);
        sim_device_free(device);

        const time_t start = 1800000000;
        struct sim_past *past = sim_past_new(script, start);
        for (time_t age = 1 << 20; age > 0; age /= 4)
            sim_past_step(past, start - age);
        sim_past_free(past);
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
        run_first_device(scenario);
        scenario_free(scenario);
    }
    free(text);
    return 0;
}
