#include "heap.h"

#include <sanitizer/asan_interface.h>
#include <string.h>
#include <sys/mman.h>

#include "common/errors.h"
#include "platform/base.h"
#include "verdict.h"

#pragma weak __asan_poison_memory_region
#pragma weak __asan_unpoison_memory_region

#define ARENA_ADDRESS ((void *)((uintptr_t)1 << 38 | (uintptr_t)1 << 45))

enum { ARENA_SIZE = 1 << 30, REUSED_LINES = 128, JUNK = 0xa5 };

/* Takes the line before a block, which is poisoned like the freed ones. */
typedef struct header {
    alignas(CACHE_LINE) size_t size;
    struct header *next_free;
    bool live;
} header;

typedef struct state {
    size_t used, live_blocks;
    header *free_lists[REUSED_LINES];
} state;

static char *arena, *saved_arena;
static state heap, saved;
static heap_policy rules;

static void poison(const void *start, size_t size)
{
    if (__asan_poison_memory_region)
        __asan_poison_memory_region(start, size);
}

static void unpoison(const void *start, size_t size)
{
    if (__asan_unpoison_memory_region)
        __asan_unpoison_memory_region(start, size);
}

static size_t lines(size_t size)
{
    return round_up(size, CACHE_LINE) / CACHE_LINE;
}

static header *after(header *block)
{
    return block + 1 + lines(block->size);
}

static void poison_all_but_live(void)
{
    poison(arena, heap.used + sizeof(header));
    for (header *block = (header *)arena; (char *)block < arena + heap.used; block = after(block)) {
        if (block->live)
            unpoison(block + 1, block->size);
    }
}

void heap_reset(void)
{
    heap = (state){0};
    rules = (heap_policy){0};
}

void heap_set_policy(heap_policy policy)
{
    rules = policy;
}

void heap_save(void)
{
    saved = heap;
    saved_arena = reallocate(saved_arena, heap.used + 1, 1);
    unpoison(arena, heap.used);
    memcpy(saved_arena, arena, heap.used);
    poison_all_but_live();
}

void heap_restore(void)
{
    heap = saved;
    unpoison(arena, heap.used);
    memcpy(arena, saved_arena, heap.used);
    poison_all_but_live();
}

void heap_expect_empty(void)
{
    if (heap.live_blocks == 0)
        return;
    header *block = (header *)arena;
    while (!block->live)
        block = after(block);
    reject("leak: %zu blocks outlive the structure, the first of %zu bytes", heap.live_blocks,
           block->size);
}

static header *extend(size_t size)
{
    if (!arena)
        arena = mmap(ARENA_ADDRESS, ARENA_SIZE, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (arena == MAP_FAILED)
        fail("cannot map the heap");
    size_t span = (1 + lines(size)) * sizeof(header);
    if (size > ARENA_SIZE || heap.used + span >= ARENA_SIZE)
        reject("the structure has taken all %d MiB of the heap", ARENA_SIZE >> 20);
    header *block = (header *)(arena + heap.used);
    heap.used += span;
    poison(block, span + sizeof(header));
    return block;
}

void *heap_malloc(size_t size)
{
    if (rules.refuse && rules.refuse())
        return NULL;
    header *block = lines(size) < REUSED_LINES ? heap.free_lists[lines(size)] : NULL;
    if (block)
        heap.free_lists[lines(size)] = block->next_free;
    else
        block = extend(size);
    block->size = size;
    block->live = true;
    heap.live_blocks++;
    unpoison(block + 1, size);
    /* What an earlier run left here must not decide this one. */
    return memset(block + 1, JUNK, size);
}

void heap_free(void *memory)
{
    if (!memory)
        return;
    header *block = (header *)memory - 1;
    if (!block->live)
        reject("double free: a block is freed that is not allocated");
    block->live = false;
    heap.live_blocks--;
    poison(memory, lines(block->size) * CACHE_LINE);
    if (!rules.quarantine && lines(block->size) < REUSED_LINES) {
        block->next_free = heap.free_lists[lines(block->size)];
        heap.free_lists[lines(block->size)] = block;
    }
}

void *heap_calloc(size_t count, size_t size)
{
    void *memory = heap_malloc(count * size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

void *heap_realloc(void *old, size_t size)
{
    void *memory = heap_malloc(size);
    if (memory && old) {
        memcpy(memory, old, min_size(size, ((header *)old - 1)->size));
        heap_free(old);
    }
    return memory;
}

void *heap_aligned_alloc(size_t alignment, size_t size)
{
    if (alignment > CACHE_LINE) {
        if (lines(size) < REUSED_LINES)
            fail("the test heap cannot align %zu bytes to %zu", size, alignment);
        /* A dead block fills the gap. */
        size_t gap = round_up(heap.used + 2 * sizeof(header), alignment) - heap.used;
        size_t filler = gap - 2 * sizeof(header);
        *extend(filler) = (header){.size = filler};
    }
    return heap_malloc(size);
}
