/* Operations and histories, for people. */
#ifndef CHECK_PRINT_H
#define CHECK_PRINT_H

#include <stdio.h>

#include "history.h"

/* As in "range(3, 9) -> {4: 17}", with no newline. */
void operation_print(const operation *op, bool queue, FILE *out);

/* One line an operation, in the order in which they began. */
void history_print(const history *h, FILE *out);

#endif
