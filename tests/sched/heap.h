/* The heap of the code under test. Its addresses are the same in every run, since steps can depend
 * on them; a freed block is poisoned for AddressSanitizer; and its whole state can be put back, so
 * that one prefill serves thousands of schedules. */
#ifndef SCHED_HEAP_H
#define SCHED_HEAP_H

#include <stdbool.h>
#include <stddef.h>

typedef struct heap_policy {
    bool quarantine;      /* never reuse, which shows use after free; otherwise at once, for ABA */
    bool (*refuse)(void); /* if set, asked before each allocation */
} heap_policy;

/* Forgets every block. */
void heap_reset(void);
void heap_set_policy(heap_policy policy);

void heap_save(void);
void heap_restore(void);

/* Rejects the test if a block is still allocated. */
void heap_expect_empty(void);

/* The build gives these names to the C library's functions. */
void *heap_malloc(size_t size);
void *heap_calloc(size_t count, size_t size);
void *heap_realloc(void *old, size_t size);
void *heap_aligned_alloc(size_t alignment, size_t size);
void heap_free(void *memory);

#endif
