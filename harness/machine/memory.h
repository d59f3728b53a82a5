/* Where this process's memory comes from. */
#ifndef HARNESS_MEMORY_H
#define HARNESS_MEMORY_H

#include "nodes.h"

/* The policy in force. */
const char *memory_policy_name(void);

const char *allocator_name(void);
const char *allocator_version(void); /* NULL for libc's */

#endif
