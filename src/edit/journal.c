#include "edit/journal.h"

#include "base/clock.h"
#include "base/folder.h"
#include "base/log_file.h"
#include "base/text.h"
#include "base/user.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define JOURNAL_FORMAT 1
#define TAIL_BYTES (512L * 1024) /* journal_read() reads only this much, from the end */
#define ROTATE_BYTES (4L * 1024 * 1024)
#define BEFORE_SENDING "recorded before sending"

bool journal_default_path(char *out, size_t size, struct error *error)
{
    return folder_state_path("journal.jsonl", out, size) ||
           error_set(error,
                     "HOME is not set, so there is no place for the journal; give --journal FILE");
}

void journal_init_entry(struct journal_entry *entry, const struct site *site,
                        const struct change *change, unsigned serial)
{
    const struct device *device = &site->devices[change->device];
    *entry = (struct journal_entry){.time = site->time,
                                    .address = device->address,
                                    .priority = site->lines[device->line].priority};
    /* The id includes the time since boot, because a computer without a real-time clock may start
     * with the same wall-clock time after every boot. */
    text_format(entry->id, sizeof entry->id, "%llx-%llx-%x-%x", (long long)site->time,
                (long long)site->now_ms, (unsigned)getpid(), serial);
    text_clean(entry->target, sizeof entry->target, site->lines[device->line].target);
    text_copy(entry->unit, sizeof entry->unit, device->units[change->unit].id);
    text_copy(entry->point, sizeof entry->point, change->point->key);
    if (value_known(&change->old))
        codec_format(change->point, &change->old, 0, entry->old, sizeof entry->old);
    if (!change_is_release(change))
        codec_format(change->point, &change->wanted, 0, entry->new, sizeof entry->new);
    entry->numeric = codec_is_number(change->point);
    text_copy(entry->outcome, sizeof entry->outcome, outcome_key(OUTCOME_UNKNOWN));
    text_copy(entry->detail, sizeof entry->detail, BEFORE_SENDING);
}

void journal_set_outcome(struct journal_entry *entry, const struct change *change)
{
    entry->time = time(NULL);
    text_copy(entry->outcome, sizeof entry->outcome, outcome_key(change->outcome));
    text_clean(entry->detail, sizeof entry->detail, change->detail);
}

void journal_format_new_value(const struct journal_entry *entry, char *out, size_t size)
{
    text_copy(out, size, entry->new);
    if (entry->priority)
        text_append(out, size, entry->new[0] ? " at priority %d" : "release of priority %d",
                    entry->priority);
    if (entry->take_back)
        text_append(out, size, ", to take ours back");
}

/* Values have the same form as in a JSON dump: a number, a choice's key, or null. */
static json_t *value_to_json(const struct journal_entry *entry, const char *text)
{
    double number;
    if (!text[0])
        return json_null();
    if (!entry->numeric || !text_to_number(text, &number, NULL))
        return json_string(text);
    return strchr(text, '.') ? json_real(number) : json_integer((json_int_t)number);
}

static bool write_entry(FILE *out, const struct journal_entry *entry, const char *user)
{
    char time[32];
    clock_format_utc(entry->time, time, sizeof time);
    json_t *record = json_pack(
        "{si ss ss ss ss si ss ss so so ss ss}", "format", JOURNAL_FORMAT, "time", time, "id",
        entry->id, "user", user, "target", entry->target, "address", entry->address, "unit",
        entry->unit, "point", entry->point, "old", value_to_json(entry, entry->old), "new",
        value_to_json(entry, entry->new), "outcome", entry->outcome, "detail", entry->detail);
    if (entry->priority)
        json_object_set_new(record, "priority", json_integer(entry->priority));
    if (entry->take_back)
        json_object_set_new(record, "take_back", json_true());
    bool written = json_dumpf(record, out, JSON_REAL_PRECISION(12)) == 0 && fputc('\n', out) != EOF;
    json_decref(record);
    return written;
}

/* Creates the folders of `path`. Returns a descriptor for the innermost folder, or -1. */
static int create_and_open_folder(const char *path)
{
    char folder[PATH_MAX];
    text_format(folder, sizeof folder, "%s%s", path[0] == '/' ? "" : "./", path);
    folder_create_parents(folder);
    strrchr(folder, '/')[1] = '\0';
    return open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static bool has_unfinished_change(const char *path)
{
    struct journal journal;
    struct error ignored;
    bool unfinished = false;
    journal_read(path, &journal, &ignored);
    for (size_t i = 0; i < journal.count; i++)
        unfinished |= strcmp(journal.entries[i].detail, BEFORE_SENDING) == 0;
    free(journal.entries);
    return unfinished;
}

/* Rotation waits while a recent change is unfinished, so that both its records are in one file. A
 * journal that is never without such a change is rotated at twice the size. */
static int open_for_append(const char *path)
{
    int fd = log_file_open(path);
    bool due = fd >= 0 && log_file_is_full(fd, ROTATE_BYTES) &&
               (log_file_is_full(fd, 2 * ROTATE_BYTES) || !has_unfinished_change(path));
    return due ? log_file_rotate(fd, path) : fd;
}

bool journal_append(const char *path, const struct journal_entry *entries, size_t count,
                    struct error *error)
{
    char *text = NULL, user[sizeof entries->user];
    size_t size = 0;
    user_login_name(user, sizeof user);
    FILE *buffer = open_memstream(&text, &size);
    bool written = buffer != NULL;
    for (size_t i = 0; written && i < count; i++)
        written = write_entry(buffer, &entries[i], entries[i].user[0] ? entries[i].user : user);
    written &= buffer && fclose(buffer) == 0;

    int folder = create_and_open_folder(path);
    int fd = open_for_append(path);
    written = written && fd >= 0 && log_file_append(fd, text, size) && fsync(fd) == 0;
    if (!written)
        error_set(error, "cannot write the journal %s: %s; choose another with --journal", path,
                  strerror(errno));
    if (fd >= 0)
        close(fd);
    if (folder >= 0) {
        fsync(folder); /* so that a new file's name is on disk too */
        close(folder);
    }
    free(text);
    return written;
}

static void read_text(const json_t *record, const char *key, char *out, size_t size)
{
    const json_t *value = json_object_get(record, key);
    if (json_is_number(value))
        text_format(out, size, "%.12g", json_number_value(value));
    else
        text_clean(out, size, json_is_string(value) ? json_string_value(value) : "");
}

static bool read_entry(const char *line, struct journal_entry *entry)
{
    json_t *record = json_loads(line, 0, NULL);
    char time[32];
    *entry = (struct journal_entry){
        .address = (int)(json_integer_value(json_object_get(record, "address")) & 0xFF),
        .priority = (int)(json_integer_value(json_object_get(record, "priority")) & 0xFF),
        .take_back = json_is_true(json_object_get(record, "take_back"))};
    read_text(record, "time", time, sizeof time);
    read_text(record, "id", entry->id, sizeof entry->id);
    read_text(record, "user", entry->user, sizeof entry->user);
    read_text(record, "target", entry->target, sizeof entry->target);
    read_text(record, "unit", entry->unit, sizeof entry->unit);
    read_text(record, "point", entry->point, sizeof entry->point);
    read_text(record, "old", entry->old, sizeof entry->old);
    read_text(record, "new", entry->new, sizeof entry->new);
    read_text(record, "outcome", entry->outcome, sizeof entry->outcome);
    read_text(record, "detail", entry->detail, sizeof entry->detail);
    bool valid = json_integer_value(json_object_get(record, "format")) == JOURNAL_FORMAT &&
                 entry->id[0] && clock_parse_utc(time, &entry->time);
    json_decref(record);
    return valid;
}

static void add_or_replace_entry(struct journal *journal, const struct journal_entry *entry)
{
    for (size_t i = journal->count; i-- > 0;) {
        if (strcmp(journal->entries[i].id, entry->id) == 0) {
            journal->entries[i] = *entry;
            return;
        }
    }
    journal->entries = memory_extend(journal->entries, journal->count, sizeof *entry);
    journal->entries[journal->count++] = *entry;
}

/* Adds the entries in the last `bytes` of a file. */
static void read_tail(FILE *file, off_t bytes, struct journal *out)
{
    char *line = NULL;
    size_t capacity = 0;
    /* The first line is skipped, so the seek goes one byte further in case that line is whole. */
    bool partial = fseeko(file, -bytes - 1, SEEK_END) == 0;
    out->has_older |= partial;
    for (; getline(&line, &capacity, file) > 0; partial = false) {
        struct journal_entry entry;
        if (!partial && read_entry(line, &entry))
            add_or_replace_entry(out, &entry);
        else
            out->damaged += !partial && line[strspn(line, " \r\n")];
    }
    free(line);
}

/* Adds the entries in the last `bytes` before the latest rotation. */
static void read_older(const char *path, off_t bytes, struct journal *out)
{
    char older[PATH_MAX];
    struct stat status;
    log_file_older_path(path, 1, older, sizeof older);
    bool found = stat(older, &status) == 0 && S_ISREG(status.st_mode);
    FILE *file = found && bytes > 0 ? fopen(older, "re") : NULL;
    log_file_older_path(path, 2, older, sizeof older);
    out->has_older = (found && !file) || access(older, F_OK) == 0;
    if (file) {
        read_tail(file, bytes, out);
        fclose(file);
    }
}

bool journal_read(const char *path, struct journal *out, struct error *error)
{
    *out = (struct journal){0};
    struct stat status;
    bool found = stat(path, &status) == 0;
    if (found && !S_ISREG(status.st_mode))
        return error_set(error, "the journal %s is not a plain file", path);
    FILE *file = found ? fopen(path, "re") : NULL;
    if (!file && errno != ENOENT)
        return error_set(error, "cannot read the journal %s: %s", path, strerror(errno));

    off_t size = file && fstat(fileno(file), &status) == 0 ? status.st_size : 0;
    read_older(path, TAIL_BYTES - size, out);
    if (file) {
        read_tail(file, TAIL_BYTES, out);
        fclose(file);
    }
    return true;
}
