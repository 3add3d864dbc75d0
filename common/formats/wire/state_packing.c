#include "state_packing.h"

#include "state_size.h"

#include <endian.h>
#include <string.h>

/* A field's tag is its number in link.proto, then three bits for how it is laid out. */
enum { VARINT = 0, FIXED64 = 1, DELIMITED = 2 };
enum {
    VERSION = 1 << 3 | VARINT,
    SENDER = 2 << 3 | DELIMITED,
    INCARNATION = 3 << 3 | FIXED64,
    STATE = 4 << 3 | DELIMITED,
};
enum {
    TICK = 1 << 3 | VARINT,
    ORIGIN = 2 << 3 | VARINT,
    SEQUENCE = 3 << 3 | VARINT,
    E = 4 << 3 | DELIMITED,
    F = 5 << 3 | DELIMITED,
    ZETA = 6 << 3 | DELIMITED,
};
enum { WORD = 8, MAX_VARINT_FIELD = 11, MORE = 0x80 };

/* Either way between the host's order and the wire's. */
static void copy_words(void *to, const void *from, size_t size)
{
    for (size_t at = 0; at < size; at += WORD) {
        uint64_t word;
        memcpy(&word, (const uint8_t *)from + at, WORD);
        word = htole64(word);
        memcpy((uint8_t *)to + at, &word, WORD);
    }
}

static size_t size_of(ct_mat_t A)
{
    return (size_t)A.rows * (size_t)A.cols * WORD;
}

/* A number, or the length of what follows. Protobuf leaves out a field that is 0 or empty. */
static uint8_t *put_varint(uint8_t *at, uint8_t tag, uint64_t value)
{
    if (value == 0)
        return at;
    *at++ = tag;
    for (; value >= MORE; value >>= 7)
        *at++ = (uint8_t)(value | MORE);
    *at++ = (uint8_t)value;
    return at;
}

static uint8_t *put_words(uint8_t *at, const void *words, size_t size)
{
    copy_words(at, words, size);
    return at + size;
}

static uint8_t *put_matrix(uint8_t *at, uint8_t tag, ct_mat_t A)
{
    return put_words(put_varint(at, tag, size_of(A)), A.data, size_of(A));
}

size_t ct_state_pack(uint8_t *bytes, size_t capacity, const ct_message_t *message)
{
    const ct_estimate_t *estimate = &message->state.estimate;
    uint64_t origin = (uint64_t)estimate->origin;
    uint8_t numbers[3 * MAX_VARINT_FIELD], *at = numbers;
    at = put_varint(at, TICK, (uint64_t)estimate->tick);
    at = put_varint(at, ORIGIN, origin << 1 ^ -(origin >> 63)); /* Zigzag. */
    at = put_varint(at, SEQUENCE, (uint64_t)message->state.sequence);
    size_t numbers_size = (size_t)(at - numbers), sender_size = strlen(message->sender);
    ct_state_layout_t layout = ct_state_layout(message->sender, estimate->q, estimate->p);
    uint64_t state_size = numbers_size + (uint64_t)layout.matrices;
    if ((uint64_t)layout.header + MAX_VARINT_FIELD + state_size > capacity)
        return 0;

    at = put_varint(bytes, VERSION, CT_PROTOCOL_VERSION);
    at = mempcpy(put_varint(at, SENDER, sender_size), message->sender, sender_size);
    if (message->incarnation) {
        *at++ = INCARNATION;
        at = put_words(at, &message->incarnation, WORD);
    }
    at = put_varint(at, STATE, state_size);
    at = mempcpy(at, numbers, numbers_size);
    at = put_matrix(at, E, ct_estimate_E(estimate));
    at = put_matrix(at, F, ct_estimate_F(estimate));
    at = put_matrix(at, ZETA, ct_estimate_zeta(estimate));
    return (size_t)(at - bytes);
}

typedef struct {
    const uint8_t *at;
    size_t left;
} reader_t;

/* NULL if the message ends first. */
static const uint8_t *take(reader_t *self, size_t size)
{
    if (size > self->left)
        return NULL;
    self->left -= size;
    self->at += size;
    return self->at - size;
}

static bool take_tag(reader_t *self, uint8_t tag)
{
    return self->left > 0 && *self->at == tag && take(self, 1);
}

/* 0 if the next field is another. One that is cut short, or has over 63 bits, leaves nothing more
 * to read. */
static uint64_t take_varint(reader_t *self, uint8_t tag)
{
    if (!take_tag(self, tag))
        return 0;
    uint64_t value = 0;
    const uint8_t *byte;
    for (int shift = 0; shift < 63 && (byte = take(self, 1)); shift += 7) {
        value |= (uint64_t)(*byte & ~MORE) << shift;
        if (*byte < MORE)
            return value;
    }
    self->left = 0;
    return 0;
}

static bool take_words(reader_t *self, void *words, size_t size)
{
    const uint8_t *bytes = take(self, size);
    if (bytes)
        copy_words(words, bytes, size);
    return bytes != NULL;
}

static bool take_matrix(reader_t *self, uint8_t tag, ct_mat_t A)
{
    size_t size = size_of(A);
    return size > 0 && take_varint(self, tag) == size && take_words(self, A.data, size);
}

static bool take_sender(reader_t *self, char sender[CT_MAX_NAME + 1])
{
    uint64_t size = take_varint(self, SENDER);
    const uint8_t *name = size <= CT_MAX_NAME ? take(self, (size_t)size) : NULL;
    if (name)
        *(char *)mempcpy(sender, name, (size_t)size) = '\0';
    return name != NULL;
}

bool ct_state_unpack(const uint8_t *bytes, size_t size, char sender[CT_MAX_NAME + 1],
                     ct_estimate_t room, ct_message_t *out)
{
    reader_t in = {bytes, size};
    uint64_t incarnation = 0;
    if (take_varint(&in, VERSION) != CT_PROTOCOL_VERSION || !take_sender(&in, sender) ||
        !take_tag(&in, INCARNATION) || !take_words(&in, &incarnation, WORD) || incarnation == 0)
        return false;
    uint64_t state_size = take_varint(&in, STATE);
    if (state_size != in.left)
        return false;
    room.tick = (int64_t)take_varint(&in, TICK);
    uint64_t zigzag = take_varint(&in, ORIGIN);
    room.origin = (int64_t)(zigzag >> 1) ^ -(int64_t)(zigzag & 1);
    int64_t sequence = (int64_t)take_varint(&in, SEQUENCE);
    if (!take_matrix(&in, E, ct_estimate_E(&room)) || !take_matrix(&in, F, ct_estimate_F(&room)) ||
        !take_matrix(&in, ZETA, ct_estimate_zeta(&room)) || in.left > 0)
        return false;
    out->kind = CT_MESSAGE_STATE;
    out->sender = sender;
    out->incarnation = incarnation;
    out->state = (ct_state_t){.estimate = room, .sequence = sequence};
    return true;
}
