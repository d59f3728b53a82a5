/* What the structures ask of the operating system. */
#ifndef PLATFORM_OS_H
#define PLATFORM_OS_H

#include <stdbool.h>
#include <stddef.h>

enum { HUGE_PAGE = 2 << 20 };

/* Cache-line-aligned memory, or NULL. From HUGE_PAGE up it is backed by huge pages if possible. */
void *os_allocate(size_t size);
void os_free(void *memory, size_t size);

/* Whether the kernel keeps time by cpu_ticks, which it does only while all cores agree on it. */
bool os_trusts_cpu_ticks(void);

#endif
