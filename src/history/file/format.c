#include "history/file/format.h"

#include "history/file/database.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* From "Database File Format" in SQLite's documentation. */
#define HEADER_SIZE 100
#define HEADER_MAGIC "SQLite format 3"
#define USER_VERSION_AT 60
#define APPLICATION_ID_AT 68

static bool read_header(const char *path, uint8_t header[HEADER_SIZE])
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    bool whole = file && fread(header, HEADER_SIZE, 1, file) == 1;
    if (file)
        fclose(file);
    return whole && memcmp(header, HEADER_MAGIC, sizeof HEADER_MAGIC) == 0;
}

static uint32_t number_at(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

bool history_is_database(const char *path)
{
    uint8_t header[HEADER_SIZE];
    return read_header(path, header);
}

bool history_check_format(const char *path, struct error *error)
{
    struct stat status;
    uint8_t header[HEADER_SIZE];
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return error_set(error, "%s is a folder; name a file in it for the history", path);
    if (!read_header(path, header))
        return true;
    uint32_t format = number_at(header + USER_VERSION_AT);
    if (number_at(header + APPLICATION_ID_AT) != HISTORY_APPLICATION_ID)
        return error_set(error, "%s is a database, but no history of vrftop; name another file",
                         path);
    return format <= HISTORY_FORMAT ||
           error_set(error, "%s: format %u is newer than this vrftop reads; upgrade vrftop", path,
                     format);
}
