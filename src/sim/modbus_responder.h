/* Builds a simulated device's reply to one Modbus request. Once the simulator has started, only the
 * server thread may call these functions. */
#ifndef SIM_MODBUS_RESPONDER_H
#define SIM_MODBUS_RESPONDER_H

#include "sim/server.h"

#include <modbus.h>

struct sim_frame {
    uint8_t bytes[MODBUS_MAX_ADU_LENGTH];
    size_t size;
};

struct modbus_responder;

/* Returns NULL on failure. The caller frees the responder with responder_free(). */
struct modbus_responder *responder_new(const struct server_config *config, struct error *error);
void responder_free(struct modbus_responder *responder);

/* Returns the size of the PDU (function code and data) that begins with these bytes. Returns 0 if
 * there are too few bytes to tell, or if the simulator does not implement the function. */
size_t responder_request_size(const uint8_t *pdu, size_t size);

/* Builds the reply to `request`, which must be a complete RTU or TCP frame, according to the
 * configured transport. Returns false if no device replies. */
bool responder_reply(struct modbus_responder *responder, const struct sim_frame *request,
                     struct sim_frame *reply);

#endif
