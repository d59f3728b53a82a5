/* Validation for a structure whose updates do not say what they changed.
 *
 * Evenly spaced keys are witnesses, and each thread notes its own last update of each. Whichever
 * update of a key was linearized last is some thread's last, so the key must end as one of those
 * left it; if there is none, as it began. */
#ifndef HARNESS_WITNESS_H
#define HARNESS_WITNESS_H

#include "instance.h"

enum { WITNESSES = 16384 };
enum { LEFT_PRESENT = 1, LEFT_ABSENT = 2 };

/* Entry i is about key i << shift: LEFT_PRESENT, LEFT_ABSENT, or 0 for no update. */
typedef struct testimony {
    unsigned shift;
    uint8_t left[WITNESSES];
} testimony;

static inline void witness_note(testimony *own, uint64_t key, uint8_t left)
{
    uint64_t index = key >> own->shift;
    if (index << own->shift == key && index < WITNESSES)
        own->left[index] = left;
}

/* Returns a blank testimony for each thread, and then one of the state before the updates. */
testimony *witnesses_call(const instance *under_test, const point *at);

/* Frees the testimonies. Returns false after noting a fault. */
bool witnesses_agree(instance *under_test, const point *at, testimony *all);

#endif
