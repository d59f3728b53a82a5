/* Where this process's memory comes from. */
#ifndef HARNESS_MEMORY_H
#define HARNESS_MEMORY_H

/* As `numactl -i all`, for this thread and those that it starts. Keeps a policy that is already
 * set, and only warns if the system refuses, as containers and WSL do. */
void interleave_pages(void);

/* The policy in force. */
const char *memory_policy_name(void);

const char *allocator_name(void);
const char *allocator_version(void); /* NULL for libc's */

#endif
