#include "base/textfile.h"

#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct byte_order_mark {
    const char *bytes;
    size_t size;
    const char *encoding;
} byte_order_marks[] = {
    {"\xEF\xBB\xBF", 3, "UTF-8"}, {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"},
    {"\xFF\xFE", 2, "UTF-16LE"},  {"\xFE\xFF", 2, "UTF-16BE"},
};

static char *convert(const char *name, const char *bytes, size_t size, const char *encoding,
                     struct error *error)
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

    int line = 1;
    for (const char *at = text; *at; at++)
        line += *at == '\n';
    error_set(error, "%s:%d: this is not %s text; save the file as UTF-8", name, line, encoding);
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

static char *to_utf8(const char *name, const char *bytes, size_t size, const char *encoding,
                     struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(byte_order_marks); i++) {
        const struct byte_order_mark *mark = &byte_order_marks[i];
        if (size >= mark->size && memcmp(bytes, mark->bytes, mark->size) == 0)
            return convert(name, bytes + mark->size, size - mark->size, mark->encoding, error);
    }
    if (!encoding)
        encoding = detect_utf16(bytes, size);
    if (encoding)
        return convert(name, bytes, size, encoding, error);
    if (memchr(bytes, '\0', size)) {
        error_set(error, "%s is not a text file; save it as plain text (a spreadsheet: as CSV)",
                  name);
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
        return convert(name, bytes, size, multibyte ? "UTF-8" : "WINDOWS-1252", error);
    error_set(error, "%s: the encoding is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8",
              name);
    return NULL;
}

char *textfile_decode(const char *name, const char *bytes, size_t size, const char *encoding,
                      struct error *error)
{
    char *text = to_utf8(name, bytes, size, encoding, error);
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

char *textfile_read(const char *path, size_t limit, const char *encoding, struct error *error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0) {
        error_set(error, "cannot open %s: %s", path, strerror(errno));
        return NULL;
    }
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
