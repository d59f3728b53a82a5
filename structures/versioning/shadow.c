#include "versioning/shadow.h"

enum {
    PAGE_WORDS = 4, /* larger pages would be mostly empty in a binary tree */
    DIGIT_BITS = 3,
    DIRECTORY_SLOTS = 1 << DIGIT_BITS,
    IS_DIRECTORY = 1,
};

typedef struct shadow_page {
    uintptr_t number;
    void *_Atomic values[PAGE_WORDS];
} shadow_page;

typedef struct directory {
    shadow slots[DIRECTORY_SLOTS];
} directory;

static uintptr_t number_of(const void *address)
{
    return (uintptr_t)address / sizeof(void *) / PAGE_WORDS;
}

static void *_Atomic *value_in(shadow_page *page, const void *address)
{
    return &page->values[(uintptr_t)address / sizeof(void *) % PAGE_WORDS];
}

/* Fibonacci hashing spreads consecutive pages evenly, which fills the directories. */
static shadow *slot_in(uintptr_t tagged, uintptr_t number, unsigned depth)
{
    uint64_t hash = number * UINT64_C(0x9e3779b97f4a7c15);
    directory *below = (directory *)(tagged - IS_DIRECTORY);
    return &below->slots[hash << depth * DIGIT_BITS >> (64 - DIGIT_BITS)];
}

void *shadow_get(shadow *root, const void *address)
{
    uintptr_t number = number_of(address), found = atomic_load(root);
    for (unsigned depth = 0; found & IS_DIRECTORY; depth++)
        found = atomic_load(slot_in(found, number, depth));
    shadow_page *page = (shadow_page *)found;
    return page && page->number == number ? atomic_load(value_in(page, address)) : NULL;
}

/* Tries to put a new page in an empty slot. False when out of memory. */
static bool add_page(thread *self, shadow *slot, uintptr_t number)
{
    shadow_page *fresh = node_allocate(self, sizeof *fresh);
    if (!fresh)
        return false;
    *fresh = (shadow_page){.number = number};
    if (!atomic_compare_exchange_strong(slot, &(uintptr_t){0}, (uintptr_t)fresh))
        node_free(self, fresh, sizeof *fresh);
    return true;
}

/* Tries to move the slot's page down into a new directory. False when out of memory. */
static bool add_directory(thread *self, shadow *slot, shadow_page *page, unsigned depth)
{
    directory *fresh = node_allocate(self, sizeof *fresh);
    if (!fresh)
        return false;
    *fresh = (directory){0};
    uintptr_t tagged = (uintptr_t)fresh + IS_DIRECTORY, expected = (uintptr_t)page;
    atomic_init(slot_in(tagged, page->number, depth), expected);
    if (!atomic_compare_exchange_strong(slot, &expected, tagged))
        node_free(self, fresh, sizeof *fresh);
    return true;
}

bool shadow_put(thread *self, shadow *root, const void *address, void *value)
{
    uintptr_t number = number_of(address);
    shadow *slot = root;
    for (unsigned depth = 0;;) {
        uintptr_t found = atomic_load(slot);
        shadow_page *page = (shadow_page *)found;
        if (found & IS_DIRECTORY) {
            slot = slot_in(found, number, depth++);
        } else if (page && page->number == number) {
            atomic_store(value_in(page, address), value);
            return true;
        } else if (page ? !add_directory(self, slot, page, depth) : !add_page(self, slot, number)) {
            return false;
        }
    }
}

void shadow_destroy(thread *self, shadow *root)
{
    uintptr_t found = atomic_load(root);
    if (found & IS_DIRECTORY) {
        directory *below = (directory *)(found - IS_DIRECTORY);
        for (size_t i = 0; i < DIRECTORY_SLOTS; i++)
            shadow_destroy(self, &below->slots[i]);
        node_free(self, below, sizeof *below);
    } else if (found) {
        node_free(self, (shadow_page *)found, sizeof(shadow_page));
    }
}
