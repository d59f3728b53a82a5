/* The malloc that this process has. */
#ifndef HARNESS_ALLOCATOR_H
#define HARNESS_ALLOCATOR_H

const char *allocator_name(void);
const char *allocator_version(void); /* NULL for libc's */

#endif
