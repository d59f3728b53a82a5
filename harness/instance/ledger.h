/* What the driver stores in a structure, and how it knows what should be there. */
#ifndef HARNESS_LEDGER_H
#define HARNESS_LEDGER_H

#include <stdbool.h>
#include <stdint.h>

/* Sums modulo 2^64, of a structure's contents or of a change to them. A queue has no keys. */
typedef struct ledger {
    uint64_t size, key_sum, value_sum;
} ledger;

/* `times` is 1, 0 or -1, so that a caller need not branch on whether an update succeeded. */
static inline void ledger_count(ledger *sums, int times, uint64_t key, uint64_t value)
{
    sums->size += (uint64_t)times;
    sums->key_sum += (uint64_t)times * key;
    sums->value_sum += (uint64_t)times * value;
}

static inline void ledger_merge(ledger *into, ledger from)
{
    into->size += from.size;
    into->key_sum += from.key_sum;
    into->value_sum += from.value_sum;
}

/* A value is a hash of its key, so any pair can be checked alone. Puts mix in a stamp, so that a
 * lost put shows in the sum of the values, and mix it in twice, so that no bit goes unchecked. */
static inline uint64_t value_for(uint64_t key, uint16_t stamp)
{
    return (key * 0x9e3779b97f4a7c15) ^ (stamp * UINT64_C(0x10001));
}

static inline bool value_belongs(uint64_t key, uint64_t value)
{
    return value == value_for(key, (uint16_t)(value ^ value_for(key, 0)));
}

/* A queue's values name their producer, and ascend for each producer. */
enum { PRODUCER_BITS = 12, PRODUCERS = 1 << PRODUCER_BITS };

static inline uint64_t queue_value(uint64_t sequence, unsigned producer)
{
    return sequence << PRODUCER_BITS | producer;
}

#endif
