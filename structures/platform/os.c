#include "platform/os.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "platform/base.h"

static void *map_huge(size_t size)
{
    char *mapping =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return NULL;

    /* Keep the highest aligned part: mappings grow down, so neighbours merge into one. */
    size_t tail = (uintptr_t)mapping % HUGE_PAGE;
    char *start = mapping + (HUGE_PAGE - tail);
    munmap(mapping, HUGE_PAGE - tail);
    if (tail)
        munmap(start + size, tail);
    madvise(start, size, MADV_HUGEPAGE); /* a refusal costs only speed */
    return start;
}

void *os_allocate(size_t size)
{
    if (size >= HUGE_PAGE)
        return map_huge(round_up(size, HUGE_PAGE));
    return aligned_alloc(CACHE_LINE, round_up(size, CACHE_LINE));
}

void os_free(void *memory, size_t size)
{
    if (size >= HUGE_PAGE)
        munmap(memory, round_up(size, HUGE_PAGE));
    else
        free(memory);
}

bool os_trusts_cpu_ticks(void)
{
    int file = open("/sys/devices/system/clocksource/clocksource0/current_clocksource",
                    O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    char source[32] = "";
    ssize_t length = read(file, source, sizeof source - 1);
    close(file);
#if defined(__x86_64__)
    return length > 0 && strcmp(source, "tsc\n") == 0;
#elif defined(__aarch64__)
    return length > 0 && strcmp(source, "arch_sys_counter\n") == 0;
#else
    return false;
#endif
}
