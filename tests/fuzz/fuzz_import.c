/* Fuzzes `import`, from the bytes of a log to a history file. Every input must either be rejected
 * with a message and leave no file, or give a history that can be played to its end. */
#include "base/text.h"
#include "fuzz.h"
#include "history/import/import.h"
#include "history/read/replay.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

static void play(const char *path, const struct history_options *options, struct period period)
{
    struct error error;
    struct history *history = history_open_file(path, options, &error);
    if (!history)
        abort();
    struct replay *replay = replay_open(history, period, NULL);
    enum replay_step step = replay_next(replay, &error);
    if (step != REPLAY_MOMENT)
        abort();
    while ((step = replay_next(replay, &error)) != REPLAY_END) {
        if (step == REPLAY_FAILED)
            abort();
    }
    replay_close(replay);
    history_close(history);
}

static void import_file(const char *log, const char *path, const struct history_options *options)
{
    struct error error = {""};
    struct textfile_stream *input = textfile_open(log, NULL, &error);
    if (!input)
        abort();
    struct import *import =
        import_new(&(struct import_config){.input = input, .options = *options});
    bool imported = import_read(import, &error) && import_write(import, path, &error);
    fuzz_check(imported, &error);
    if (imported) {
        play(path, options, import_result(import)->period);
        unlink(path);
    }
    import_free(import);
    textfile_close(input);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const maps[] = {"gree-mini-2.1", "chiller-ly516a", "gree-pro-bacnet"};
    static struct catalog catalog;
    char folder[] = "/tmp/vrftop-fuzz-XXXXXX", log[PATH_MAX], path[PATH_MAX];
    if (!mkdtemp(folder))
        abort();
    text_format(log, sizeof log, "%s/log.csv", folder);
    text_format(path, sizeof path, "%s/history", folder);
    FILE *file = fopen(log, "w");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();

    const struct map *map = catalog_get(&catalog, maps[size % COUNT_OF(maps)], &(struct error){""});
    import_file(log, path, &(struct history_options){&catalog, map, NULL});
    if (unlink(log) != 0 || rmdir(folder) != 0)
        abort();
    return 0;
}
