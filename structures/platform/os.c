#include "platform/os.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "platform/base.h"

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25 /* Linux has it before the C library names it */
#endif

enum { SETTING_SIZE = 64 };

/* Empty if it cannot be read. The caller may be inside an update, and must not be cancelled. */
static void read_setting(const char *path, char text[SETTING_SIZE])
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = file < 0 ? 0 : read(file, text, SETTING_SIZE - 1);
    text[length < 0 ? 0 : length] = '\0';
    if (file >= 0)
        close(file);
    pthread_setcancelstate(cancel_state, &cancel_state);
}

/* Here and below, advice that is refused costs only speed or memory. */
static void *map_aligned(size_t size, size_t alignment, bool huge)
{
    char *mapping =
        mmap(NULL, size + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return NULL;

    /* Keep the highest aligned part: mappings grow down, so neighbours merge into one. */
    size_t tail = (uintptr_t)mapping % alignment;
    char *start = mapping + (alignment - tail);
    munmap(mapping, alignment - tail);
    if (tail)
        munmap(start + size, tail);
    madvise(start, size, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    return start;
}

size_t os_page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

void *os_map(size_t size, bool huge)
{
    size = max_size(size, os_page_size());
    return map_aligned(size, size, huge);
}

void os_unmap(void *memory, size_t size)
{
    /* This fails if it would split a mapping in a process that has as many as it may. */
    if (munmap(memory, size) != 0)
        os_release(memory, size);
}

void os_use_huge_pages(void *memory, size_t size, bool at_once)
{
    madvise(memory, size, MADV_HUGEPAGE);
    if (!at_once)
        return;
    /* A collapse would override the administrator's choice. */
    char setting[SETTING_SIZE];
    read_setting("/sys/kernel/mm/transparent_hugepage/enabled", setting);
    if (setting[0] && !strstr(setting, "[never]"))
        madvise(memory, size, MADV_COLLAPSE);
}

void os_use_small_pages(void *memory, size_t size)
{
    madvise(memory, size, MADV_NOHUGEPAGE);
}

void os_release(void *memory, size_t size)
{
    size_t unit = os_page_size();
    uintptr_t start = round_up((uintptr_t)memory, unit);
    uintptr_t end = ((uintptr_t)memory + size) / unit * unit;
    if (start < end)
        madvise((void *)start, end - start, MADV_DONTNEED);
}

void *os_allocate(size_t size)
{
    if (size >= HUGE_PAGE)
        return map_aligned(round_up(size, HUGE_PAGE), HUGE_PAGE, true);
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
    char source[SETTING_SIZE];
    read_setting("/sys/devices/system/clocksource/clocksource0/current_clocksource", source);
#if defined(__x86_64__)
    return strcmp(source, "tsc\n") == 0;
#elif defined(__aarch64__)
    return strcmp(source, "arch_sys_counter\n") == 0;
#else
    return false;
#endif
}
