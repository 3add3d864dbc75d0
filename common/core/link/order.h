/* What an operator tells a running fleet (docs/steering.md). The leader accepts orders one at a
 * time, and every node keeps them in that sequence. */
#ifndef CT_ORDER_H
#define CT_ORDER_H

#include <stdint.h>

enum {
    CT_MAX_ORDERS = 1000,           /* In a run. */
    CT_MAX_ORDER_SIZE = 128 * 1024, /* Of one text, and of the texts in one message. */
    CT_MAX_TOLD_SIZE = 1024 * 1024, /* Of a run's texts together. */
    CT_MAX_RELAYED = 64,            /* Orders in one message. */
    CT_SIGNATURE_SIZE = 64,
};

typedef enum { CT_ORDER_FAULT, CT_ORDER_HEAL, CT_ORDER_LEADER, CT_ORDER_KINDS } ct_order_kind_t;

typedef struct {
    uint64_t run;
    uint64_t id; /* Random, so that an order which is sent again is known. */
    int64_t at;  /* The tick at which it takes effect. */
    int number;  /* Its place in the run's sequence, from 1. */
    ct_order_kind_t kind;
    const char *text;                     /* YAML, which names no file. */
    uint8_t signature[CT_SIGNATURE_SIZE]; /* The operator's, of all the above; or zeros. */
} ct_order_t;

typedef struct {
    const ct_order_t *items;
    int count;
} ct_orders_t;

typedef enum {
    CT_RULING_REFUSED,
    CT_RULING_ACCEPTED,
    CT_RULING_STALE, /* Its run, number or tick no longer fits. It may be sent with new ones. */
    CT_RULING_KINDS,
} ct_ruling_kind_t;

/* The leader's answer to an order. */
typedef struct {
    uint64_t id;
    ct_ruling_kind_t kind;
    int number; /* These two are the order's; of the one first accepted, if it came again. */
    int64_t at;
    const char *reason;
} ct_ruling_t;

#endif
