#include "base/textfile.h"

#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define PIECE_SIZE ((size_t)256 << 10)

static const struct byte_order_mark {
    const char *bytes;
    size_t size;
    const char *encoding;
} byte_order_marks[] = {
    {"\xEF\xBB\xBF", 3, "UTF-8"}, {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"},
    {"\xFF\xFE", 2, "UTF-16LE"},  {"\xFE\xFF", 2, "UTF-16BE"},
};

/* Where bytes come from, for messages. */
struct text_origin {
    const char *name;
    int first_line;
};

static char *convert(struct text_origin origin, const char *bytes, size_t size,
                     const char *encoding, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        error_set(error, "unknown encoding '%s'; `iconv -l` lists them", encoding);
        return NULL;
    }
    size_t capacity = 4 * size;
    char *text = memory_new(capacity + 1, 1);
    char *in = (char *)bytes, *out = text;
    bool converted = iconv(converter, &in, &size, &out, &capacity) != (size_t)-1;
    iconv_close(converter);
    if (converted && strlen(text) == (size_t)(out - text))
        return text;

    int line = origin.first_line;
    for (const char *at = text; *at; at++)
        line += *at == '\n';
    error_set(error, "%s:%d: this is not %s text; save the file as UTF-8", origin.name, line,
              encoding);
    free(text);
    return NULL;
}

/* Whether the bytes can be Windows-1252. In Western text, accented letters stand among ASCII
 * letters. East Asian and Cyrillic encodings have whole words of bytes above 0x7F, and would turn
 * into nonsense if they were converted as Windows-1252. */
static bool looks_western(const unsigned char *bytes, size_t size)
{
    for (size_t start = 0; start < size; start++) {
        size_t end = start;
        while (end < size && bytes[end] >= 0x80 && bytes[end] != 0xA0)
            end++;
        bool in_word = (start > 0 && isalpha(bytes[start - 1] & 0x7F) && bytes[start - 1] < 0x80) ||
                       (end < size && bytes[end] < 0x80 && isalpha(bytes[end]));
        if (end - start >= 4 || (end - start >= 2 && !in_word))
            return false;
        start = end;
    }
    return true;
}

/* Detects UTF-16 without a byte-order mark by the zero bytes of its ASCII characters. Returns the
 * name of the encoding, or NULL. */
static const char *detect_utf16(const char *bytes, size_t size)
{
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == '\0';
    if (zeros[0] + zeros[1] <= size / 8)
        return NULL;
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

static const struct byte_order_mark *find_mark(const char *bytes, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(byte_order_marks); i++) {
        const struct byte_order_mark *mark = &byte_order_marks[i];
        if (size >= mark->size && memcmp(bytes, mark->bytes, mark->size) == 0)
            return mark;
    }
    return NULL;
}

static char *to_utf8(struct text_origin origin, const char *bytes, size_t size,
                     const char *encoding, struct error *error)
{
    const struct byte_order_mark *mark = find_mark(bytes, size);
    if (mark)
        return convert(origin, bytes + mark->size, size - mark->size, mark->encoding, error);
    if (!encoding)
        encoding = detect_utf16(bytes, size);
    if (encoding)
        return convert(origin, bytes, size, encoding, error);
    if (memchr(bytes, '\0', size)) {
        error_set(error, "%s is not a text file; save it as plain text (a spreadsheet: as CSV)",
                  origin.name);
        return NULL;
    }

    char *text = memcpy(memory_new(size + 1, 1), bytes, size);
    bool valid = true, multibyte = false;
    for (const char *at = text; *at;) {
        const char *start = at;
        valid &= text_next_char(&at) != TEXT_INVALID;
        multibyte |= at - start > 1;
    }
    if (valid)
        return text;
    free(text);
    /* Text that is UTF-8 but for a stray byte is converted as UTF-8, which fails and reports the
     * line. Converting such text as Windows-1252 would garble its accented letters. */
    if (looks_western((const unsigned char *)bytes, size))
        return convert(origin, bytes, size, multibyte ? "UTF-8" : "WINDOWS-1252", error);
    error_set(error, "%s: the encoding is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8",
              origin.name);
    return NULL;
}

static char *decode(struct text_origin origin, const char *bytes, size_t size, const char *encoding,
                    struct error *error)
{
    char *text = to_utf8(origin, bytes, size, encoding, error);
    if (!text)
        return NULL;
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (*in == '\r') {
            in += in[1] == '\r' && in[2] == '\n'; /* CR CR LF, from a double conversion */
            in += in[1] == '\n';
            *out++ = '\n';
        } else if (*in != '\x1A' || in[1]) { /* DOS ends a file with Ctrl-Z */
            *out++ = *in;
        }
    }
    *out = '\0';
    return text;
}

char *textfile_decode(const char *name, const char *bytes, size_t size, const char *encoding,
                      struct error *error)
{
    return decode((struct text_origin){name, 1}, bytes, size, encoding, error);
}

static int open_file(const char *path, struct error *error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        error_set(error, "cannot open %s: %s", path, strerror(errno));
    return fd;
}

char *textfile_read(const char *path, size_t limit, const char *encoding, struct error *error)
{
    int fd = open_file(path, error);
    if (fd < 0)
        return NULL;
    char *bytes = NULL;
    size_t size = 0, capacity = 0;
    ssize_t got = 1;
    while (got > 0 && size <= limit) {
        if (size == capacity) {
            capacity = capacity ? 2 * capacity : 16384;
            bytes = memory_resize(bytes, capacity, 1);
        }
        got = read(fd, bytes + size, capacity - size);
        size += got > 0 ? (size_t)got : 0;
    }

    char *text = NULL;
    if (got < 0)
        error_set(error, "cannot read %s: %s", path, strerror(errno));
    else if (size > limit)
        error_set(error, "%s is larger than the limit of %zu KiB; is it the right file?", path,
                  limit >> 10);
    else
        text = textfile_decode(path, bytes, size, encoding, error);
    close(fd);
    free(bytes);
    return text;
}

struct textfile_stream {
    int fd;
    struct text_origin origin; /* of the next piece */
    const char *encoding;      /* NULL to detect it in each piece */
    bool started, ended;
    char *piece;
    size_t size;
    char bytes[PIECE_SIZE];
};

struct textfile_stream *textfile_open(const char *path, const char *encoding, struct error *error)
{
    bool is_stdin = strcmp(path, "-") == 0;
    int fd = is_stdin ? STDIN_FILENO : open_file(path, error);
    if (fd < 0)
        return NULL;
    struct textfile_stream *stream = memory_new(1, sizeof *stream);
    stream->fd = fd;
    stream->origin = (struct text_origin){is_stdin ? "stdin" : path, 1};
    stream->encoding = encoding;
    return stream;
}

void textfile_close(struct textfile_stream *stream)
{
    if (!stream)
        return;
    if (stream->fd != STDIN_FILENO)
        close(stream->fd);
    free(stream->piece);
    free(stream);
}

const char *textfile_name(const struct textfile_stream *stream)
{
    return stream->origin.name;
}

static bool fill(struct textfile_stream *stream, struct error *error)
{
    while (!stream->ended && stream->size < PIECE_SIZE) {
        ssize_t got = read(stream->fd, stream->bytes + stream->size, PIECE_SIZE - stream->size);
        if (got < 0)
            return error_set(error, "cannot read %s: %s", stream->origin.name, strerror(errno));
        stream->size += (size_t)got;
        stream->ended = got == 0;
    }
    const struct byte_order_mark *mark = find_mark(stream->bytes, stream->size);
    if (!stream->started && (mark || !stream->encoding))
        stream->encoding = mark ? mark->encoding : detect_utf16(stream->bytes, stream->size);
    stream->started = true;
    return true;
}

/* The size of the bytes up to and including the last `line_end`, or 0. The last character is not
 * considered, because it may be the CR of a CR LF. */
static size_t size_through_last(const struct textfile_stream *stream, char line_end)
{
    const char *encoding = stream->encoding ? stream->encoding : "";
    size_t width = strncasecmp(encoding, "UTF-16", 6) == 0   ? 2
                   : strncasecmp(encoding, "UTF-32", 6) == 0 ? 4
                                                             : 1;
    char wanted[4] = {0};
    wanted[width > 1 && strcasecmp(encoding + 6, "BE") == 0 ? width - 1 : 0] = line_end;
    size_t size = stream->size - width;
    while (size && memcmp(stream->bytes + size - width, wanted, width) != 0)
        size -= width;
    return size;
}

const char *textfile_next(struct textfile_stream *stream, struct error *error)
{
    free(stream->piece);
    stream->piece = NULL;
    if (!fill(stream, error))
        return NULL;
    size_t size = stream->ended ? stream->size : size_through_last(stream, '\n');
    if (!size && !stream->ended && !(size = size_through_last(stream, '\r'))) {
        error_set(error, "%s:%d: the line is longer than %zu KiB; is it the right file?",
                  stream->origin.name, stream->origin.first_line, PIECE_SIZE >> 10);
        return NULL;
    }
    stream->piece = decode(stream->origin, stream->bytes, size, stream->encoding, error);
    if (!stream->piece && !stream->encoding && !memchr(stream->bytes, '\0', size))
        stream->piece = decode(stream->origin, stream->bytes, size, "ISO-8859-1", error);
    stream->size -= size;
    memmove(stream->bytes, stream->bytes + size, stream->size);
    for (const char *at = stream->piece; at && (at = strchr(at, '\n')); at++)
        stream->origin.first_line += stream->origin.first_line < INT_MAX;
    return stream->piece;
}
