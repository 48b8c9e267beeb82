/* A simulated device's reply to one Modbus request. For the serving thread. */
#ifndef SIM_ANSWER_H
#define SIM_ANSWER_H

#include "sim/server.h"

#include <modbus.h>

struct frame {
    uint8_t bytes[MODBUS_MAX_ADU_LENGTH];
    size_t size;
};

struct answerer;

/* The caller frees it. */
struct answerer *answerer_new(const struct service *service, struct error *error);
void answerer_free(struct answerer *answerer);

/* The size of a request that begins with these bytes, from its function code to the end of its
 * data. 0 if they do not tell: too few of them, or a function that is never served. */
size_t answerer_request_size(const uint8_t *pdu, size_t size);

/* `request` is a whole frame, RTU or TCP as the service has it. False if no device answers. */
bool answerer_reply(struct answerer *answerer, const struct frame *request, struct frame *reply);

#endif
