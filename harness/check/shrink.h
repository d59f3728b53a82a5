/* Cuts a failing history down to what a person can follow. */
#ifndef CHECK_SHRINK_H
#define CHECK_SHRINK_H

#include "history.h"

/* `h` must not be linearizable, and is not afterwards. Every cut would leave a linearizable history
 * linearizable, so what remains is proof against the history that really happened. */
void history_shrink(history *h);

#endif
