#include "link/bacnet/object.h"

#include "base/memory.h"

static const struct {
    enum space space;
    uint32_t type;
} object_types[] = {
    {SPACE_AI, 0}, {SPACE_AV, 2},  {SPACE_BI, 3},  {SPACE_BO, 4},
    {SPACE_BV, 5}, {SPACE_MI, 13}, {SPACE_MV, 19},
};

static const struct {
    enum bacnet_type type;
    uint32_t max_value;
} forms[] = {
    [CELL_BIT] = {BACNET_ENUMERATED, 1},
    [CELL_WORD] = {BACNET_UNSIGNED, UINT16_MAX},
    [CELL_FLOAT] = {BACNET_REAL, UINT32_MAX},
};

bool bacnet_address_to_object(struct address address, uint32_t *object)
{
    /* A larger instance number would overflow into the type bits, and name a different object. */
    if (address.index > space_info(address.space)->last)
        return false;
    for (size_t i = 0; i < COUNT_OF(object_types); i++) {
        if (object_types[i].space == address.space) {
            *object = BACNET_OBJECT(object_types[i].type, address.index);
            return true;
        }
    }
    return false;
}

bool bacnet_object_to_address(uint32_t object, struct address *address)
{
    for (size_t i = 0; i < COUNT_OF(object_types); i++) {
        if (object_types[i].type == BACNET_TYPE_OF(object)) {
            *address = (struct address){object_types[i].space, BACNET_INSTANCE_OF(object)};
            return true;
        }
    }
    return false;
}

struct bacnet_value bacnet_cell_to_value(enum space space, uint32_t cell)
{
    return (struct bacnet_value){.type = forms[space_info(space)->form].type, .number = cell};
}

uint32_t bacnet_value_to_cell(enum space space, struct bacnet_value value)
{
    enum cell_form form = space_info(space)->form;
    bool fits = value.type == forms[form].type && value.number <= forms[form].max_value;
    return fits ? value.number : CELL_NO_VALUE;
}

bool bacnet_is_flagged(struct bacnet_value value)
{
    return value.type == BACNET_FLAGS &&
           (value.number & (BACNET_FLAG_FAULT | BACNET_FLAG_OUT_OF_SERVICE));
}
