#include "key_list.h"

#include "common/errors.h"
#include "machine/resources.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS, FEW_KEYS = 48 };

void require_room_for_keys(uint64_t count, const char *what)
{
    resources found = read_resources();
    if (count * sizeof(uint64_t) > memory_budget(&found))
        usage_error("%s needs %.3g GB more memory for its keys, and may use %.3g GB", what,
                    (double)count * sizeof(uint64_t) / 1e9, (double)memory_budget(&found) / 1e9);
}

void key_list_reserve(key_list *list, uint64_t room, const char *what)
{
    size_t had = list->room * sizeof *list->keys, bytes = room * sizeof *list->keys;
    require_room_for_keys(room - list->room, what);
    if (had == 0)
        list->descriptor = memfd_create("keys", 0);
    void *keys = MAP_FAILED;
    if (list->descriptor >= 0 && ftruncate(list->descriptor, (off_t)bytes) == 0)
        keys = had ? mremap(list->keys, had, bytes, MREMAP_MAYMOVE)
                   : mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, list->descriptor, 0);
    if (keys == MAP_FAILED)
        usage_error("%s cannot be held in memory: %s", what, strerror(errno));
    list->keys = keys;
    list->room = room;
}

static void insertion_sort(uint64_t *keys, uint64_t count)
{
    for (uint64_t i = 1; i < count; i++) {
        uint64_t key = keys[i], to = i;
        for (; to > 0 && keys[to - 1] > key; to--)
            keys[to] = keys[to - 1];
        keys[to] = key;
    }
}

/* McIlroy, Bostic and McIlroy's American flag sort, on the highest bits in which the keys differ.
 * glibc's qsort would take a second array, and several times as long. At most 8 calls deep. */
void sort_keys(uint64_t *keys, uint64_t count) /* NOLINT(misc-no-recursion) */
{
    if (count <= FEW_KEYS) {
        insertion_sort(keys, count);
        return;
    }
    uint64_t differing = 0, descents = 0;
    for (uint64_t i = 1; i < count; i++) {
        differing |= keys[i] ^ keys[0];
        descents += keys[i] < keys[i - 1];
    }
    if (descents == 0)
        return;
    unsigned shift = 64 - DIGIT_BITS - __builtin_clzll(differing | (DIGITS - 1));
    uint64_t next[DIGITS], end[DIGITS] = {0};
    for (uint64_t i = 0; i < count; i++)
        end[(keys[i] >> shift) % DIGITS]++;
    for (uint64_t digit = 0, sum = 0; digit < DIGITS; digit++) {
        next[digit] = sum;
        end[digit] = sum += end[digit];
    }
    for (uint64_t digit = 0, first = 0; digit < DIGITS; first = end[digit++]) {
        while (next[digit] < end[digit]) {
            uint64_t key = keys[next[digit]];
            for (uint64_t home; (home = (key >> shift) % DIGITS) != digit;) {
                uint64_t displaced = keys[next[home]];
                keys[next[home]++] = key;
                key = displaced;
            }
            keys[next[digit]++] = key;
        }
        sort_keys(keys + first, end[digit] - first);
    }
}

void key_list_make_set(key_list *list)
{
    sort_keys(list->keys, list->count);
    uint64_t kept = 0;
    for (uint64_t i = 0; i < list->count; i++)
        if (kept == 0 || list->keys[i] != list->keys[kept - 1])
            list->keys[kept++] = list->keys[i];
    list->count = kept;
}
