/* Stops a thread briefly at random instructions, so that operations overlap on any number of CPUs.
 *
 * Left alone, a thread is preempted once in millions of instructions, and on one CPU a short
 * history would never interleave at all. */
#ifndef CHECK_STALL_H
#define CHECK_STALL_H

#include <stdint.h>

/* Both act on the calling thread. They take over the signal SIGRTMIN + 5. */
void stalls_begin(uint64_t seed);
void stalls_end(void);

#endif
