/* Null holds nothing and does nothing, so its throughput is that of the driver. It is no map:
 * it cannot be prefilled, and would fail any check. */
#ifndef HARNESS_NULL_H
#define HARNESS_NULL_H

#include "structure.h"

extern const structure null_structure;

#endif
