/* A shortcut in front of protobuf-c, for the State of every tick. Walking the schema's tables
 * would be a quarter of the instructions in a node's tick. */
#ifndef CT_STATE_PACKING_H
#define CT_STATE_PACKING_H

#include "message.h"
#include "spec.h"

/* Writes the Envelope of a State, byte for byte as protobuf-c does, and returns its size: 0 if it
 * may not fit. */
size_t ct_state_pack(uint8_t *bytes, size_t capacity, const ct_message_t *message);

/* Reads an Envelope that is laid out as ct_state_pack does it, for the shapes of `room`. False for
 * anything else, which may still be valid protobuf. `out` borrows `sender` and the values of
 * `room`. Its numbers are not checked. */
bool ct_state_unpack(const uint8_t *bytes, size_t size, char sender[CT_MAX_NAME + 1],
                     ct_estimate_t room, ct_message_t *out);

#endif
