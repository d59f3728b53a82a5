/* The structures that are built in. */
#ifndef HARNESS_TABLE_H
#define HARNESS_TABLE_H

#include "structure.h"

/* In the order of `vcas-bench list`, ending with NULL. */
extern const structure *const builtin_structures[];

#endif
