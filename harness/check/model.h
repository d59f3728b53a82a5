/* The sequential specification: a sorted array. A queue is a map from tickets to values. */
#ifndef CHECK_MODEL_H
#define CHECK_MODEL_H

#include "operation.h"

/* Zeroed, it is an empty map; with `queue` set, an empty queue. */
typedef struct model {
    bool queue;
    size_t count, room;
    vcas_pair *pairs;
    uint64_t hash;      /* of the contents */
    vcas_pair *scratch; /* the last answer */
} model;

/* What a key held before an update. */
typedef struct model_undo {
    bool changed, present;
    vcas_pair pair;
} model_undo;

void model_free(model *m);
void model_assign(model *m, const vcas_pair *sorted, size_t count);
void model_set(model *m, uint64_t key, uint64_t value);
void model_erase(model *m, uint64_t key);

/* The right answer to `op`, good until the next call. OP_RANGE_AT reads the model as it is. */
answer model_answer(model *m, const operation *op);

/* Whether the answer that `op` got is the right one, or is not to be checked. */
bool model_accepts(model *m, const operation *op);

/* Gives `op` its effect, whatever answer it got. */
model_undo model_apply(model *m, const operation *op);
void model_revert(model *m, model_undo undo);

#endif
