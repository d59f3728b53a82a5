/* What the structures ask of the operating system. */
#ifndef PLATFORM_OS_H
#define PLATFORM_OS_H

#include <stdbool.h>
#include <stddef.h>

enum { HUGE_PAGE = 2 << 20 };

/* Cache-line-aligned memory, or NULL. From HUGE_PAGE up it is backed by huge pages if possible. */
void *os_allocate(size_t size);
void os_free(void *memory, size_t size);

/* Zeroed address space, aligned to its size, which is a power of two; or NULL. Memory is put behind
 * it when it is touched: in huge pages if `huge`, and otherwise not, whatever the default is. */
void *os_map(size_t size, bool huge);
void os_unmap(void *memory, size_t size);

/* These change that choice for a mapping. The first also moves what is there into huge pages when
 * the kernel gets to it, or, from Linux 6.1 on, `at_once`. */
void os_use_huge_pages(void *memory, size_t size, bool at_once);
void os_use_small_pages(void *memory, size_t size);

/* Of the system's small pages. */
size_t os_page_size(void);

/* Gives back the system's pages that lie wholly in this part of a mapping. Their contents are lost,
 * and they stay usable. */
void os_release(void *memory, size_t size);

/* Whether the kernel keeps time by cpu_ticks, which it does only while all cores agree on it. */
bool os_trusts_cpu_ticks(void);

#endif
