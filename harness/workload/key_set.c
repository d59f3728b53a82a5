#include "key_set.h"

#include "common/errors.h"
#include "common/parse.h"
#include "files/key_list.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static const char *const generated_names[] = {"dense", "hashed", "clustered", NULL};

/* With 16 blocks or more, a last one that is not full leaves little of the 64 bits unused. */
enum { LEAST_BLOCKS_BITS = 4, LONGEST_RUN_BITS = 4 };

static unsigned floor_log2(uint64_t number)
{
    return 63 - __builtin_clzll(number | 1);
}

/* Uniform points on the circle, so that the gaps are those between hashes. */
static void scatter(key_set *set, uint64_t places, rng *random)
{
    set->circle = set->slot - places;
    for (uint64_t place = 0; place < places; place++)
        set->before[place] = rng_below(random, set->circle);
    sort_keys(set->before, places);
}

/* Every order of magnitude is as likely as the next, for a run's length as for a gap's. */
static void cluster(key_set *set, uint64_t places, rng *random)
{
    unsigned scales = floor_log2(set->slot / places - 1);
    set->shrinks = scales + 1;
    for (uint64_t place = 0, run_end = 0; place < places; place++) {
        set->before[place] = set->circle;
        if (place < run_end)
            continue;
        uint64_t least = UINT64_C(1) << rng_below(random, scales);
        set->circle += least + rng_below(random, least);
        run_end = place + (uint64_t)exp2(rng_fraction(random) * LONGEST_RUN_BITS);
    }
}

static void generate(key_set *set)
{
    unsigned bits = floor_log2(set->size >> LEAST_BLOCKS_BITS);
    set->block_bits = bits < MOST_BLOCK_BITS ? bits : MOST_BLOCK_BITS;
    uint64_t places = UINT64_C(1) << set->block_bits;
    set->block_mask = places - 1;
    set->slot = (UINT64_MAX - 1) / ((set->size + places - 1) / places);
    set->before = allocate_apart(places, sizeof *set->before);
    rng random = rng_seeded(0, set->kind);
    (set->kind == KEYS_HASHED ? scatter : cluster)(set, places, &random);
}

/* A copy, so that the keys in use share cache lines, and huge pages. */
static void take_from_file(key_set *set)
{
    size_t bytes = set->size * sizeof *set->table;
    char *what = formatted("--key-set %s", set->name);
    require_room_for_keys(set->size, what);
    free(what);
    set->table = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (set->table == MAP_FAILED)
        fail("out of memory for the keys of %s", set->name);
    madvise(set->table, bytes, MADV_HUGEPAGE);
    for (uint64_t i = 0; i < set->size; i++)
        set->table[i] = set->file->keys[i ? i * (set->file->count - 1) / (set->size - 1) : 0];
}

key_set key_source_called(const char *name)
{
    for (key_kind kind = 0; kind < KEYS_FILE; kind++)
        if (same_name(name, generated_names[kind]))
            return (key_set){.kind = kind, .name = generated_names[kind]};
    if (!strpbrk(name, "./") && !key_file_exists(name))
        usage_error(
            "--key-set '%s' is no file, nor dense, hashed, clustered or geoip; did you mean %s?",
            name, nearest_name(name, generated_names));
    const key_file *file = key_file_called(name);
    return (key_set){.kind = KEYS_FILE, .name = file->name, .file = file};
}

const key_set *key_set_called(const char *name, uint64_t size)
{
    static key_set *known;
    key_set source = key_source_called(name);
    for (key_set *set = known; set; set = set->next)
        if (set->name == source.name && set->size == size)
            return set;
    key_set *set = allocate_apart(1, sizeof *set);
    *set = source;
    set->size = size;
    set->next = known;
    if (set->kind == KEYS_FILE)
        take_from_file(set);
    else if (set->kind != KEYS_DENSE)
        generate(set);
    return known = set;
}

uint64_t rank_of(const key_set *set, uint64_t key)
{
    uint64_t low = 0, high = set->size;
    while (low < high) {
        uint64_t middle = high - (high - low) / 2;
        if (key_at(set, middle) <= key)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}
