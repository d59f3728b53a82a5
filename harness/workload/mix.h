/* The kinds of operation, and how often each is drawn. */
#ifndef HARNESS_MIX_H
#define HARNESS_MIX_H

#include <stdint.h>

/* Only YCSB has the last two: a put of a key that is present, alone or after a find of it. */
typedef enum op_kind {
    OP_INSERT,
    OP_DELETE,
    OP_FIND,
    OP_QUERY,
    OP_PUT,
    OP_MODIFY,
    OP_KINDS
} op_kind;
extern const char *const op_names[OP_KINDS];

/* The shares of a mix add up to this. */
enum { MIX_TOTAL = 1000000, MIX_PERCENT = MIX_TOTAL / 100, MIX_NAME_SIZE = 56 };

/* From insert-delete-find-range in percent. Returns a fifth part, which is the rqsize, or 0. */
uint64_t parse_mix(unsigned mix[OP_KINDS], const char *text, uint64_t most_rqsize);

/* In that form. The last two kinds count with the inserts. */
void name_mix(char name[MIX_NAME_SIZE], const unsigned mix[OP_KINDS]);

#endif
