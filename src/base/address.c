#include "base/address.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

#define LAST_REGISTER 65535
#define LAST_OBJECT 4194302

static const struct space_info spaces[SPACE_COUNT] = {
    [SPACE_COIL] = {"coil", CELL_BIT, LAST_REGISTER, true},
    [SPACE_DISCRETE] = {"discrete", CELL_BIT, LAST_REGISTER, false},
    [SPACE_HOLDING] = {"holding", CELL_WORD, LAST_REGISTER, true},
    [SPACE_INPUT] = {"input", CELL_WORD, LAST_REGISTER, false},
    [SPACE_AI] = {"AI", CELL_FLOAT, LAST_OBJECT, false},
    [SPACE_AV] = {"AV", CELL_FLOAT, LAST_OBJECT, true},
    [SPACE_BI] = {"BI", CELL_BIT, LAST_OBJECT, false},
    [SPACE_BO] = {"BO", CELL_BIT, LAST_OBJECT, true},
    [SPACE_BV] = {"BV", CELL_BIT, LAST_OBJECT, true},
    [SPACE_MI] = {"MI", CELL_WORD, LAST_OBJECT, false},
    [SPACE_MV] = {"MV", CELL_WORD, LAST_OBJECT, true},
};

const struct space_info *space_info(enum space space)
{
    return &spaces[space];
}

bool address_parse(const char *text, struct address *out, int *bit)
{
    char copy[48];
    if (strlen(text) >= sizeof copy)
        return false;
    text_copy(copy, sizeof copy, text);
    char *index = strchr(copy, ':');
    if (!index)
        return false;
    *index++ = '\0';

    int64_t number = -1;
    char *suffix = strchr(index, '.');
    if (suffix) {
        *suffix++ = '\0';
        if (!text_to_integer(suffix, 0, 15, &number))
            return false;
    }
    *bit = (int)number;

    if (!text_to_integer(index, 0, INT32_MAX, &number))
        return false;
    for (int space = 0; space < SPACE_COUNT; space++) {
        if (strcasecmp(copy, spaces[space].name) == 0) {
            *out = (struct address){(enum space)space, (uint32_t)number};
            return true;
        }
    }
    return false;
}

void address_format(struct address address, char *out, size_t size)
{
    text_format(out, size, "%s:%u", spaces[address.space].name, (unsigned)address.index);
}

int address_compare(struct address a, struct address b)
{
    if (a.space != b.space)
        return a.space < b.space ? -1 : 1;
    return (a.index > b.index) - (a.index < b.index);
}

float cell_to_float(uint32_t cell)
{
    float number;
    memcpy(&number, &cell, sizeof number);
    return number;
}

uint32_t cell_from_float(float number)
{
    uint32_t cell;
    memcpy(&cell, &number, sizeof cell);
    return cell;
}
