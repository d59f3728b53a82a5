/* The linearizability checker. */
#ifndef CHECK_LINEARIZE_H
#define CHECK_LINEARIZE_H

#include "history.h"

/* Whether some order of the operations respects real time and gives each the answer it got.
 * Every read of a snapshot must show the contents at the point where its OP_TAKE is placed. */
bool linearizable(const history *h);

#endif
