/* Lets tests write frames as hex text. */
#ifndef TESTS_HEX_H
#define TESTS_HEX_H

#include "link/modbus/crc.h"

#include <stdlib.h>
#include <string.h>

/* Parses bytes such as "01 83 02 *", and returns their number. "*" stands for the CRC of the bytes
 * since the previous "*", or since the start. */
static size_t parse_hex(const char *text, uint8_t *out)
{
    size_t size = 0;
    size_t start = 0;
    while (*(text += strspn(text, " "))) {
        char *end = NULL;
        if (*text == '*') {
            start = size = start + crc_append(out + start, size - start);
            text++;
        } else {
            out[size++] = (uint8_t)strtoul(text, &end, 16);
            text = end;
        }
    }
    return size;
}

#endif
