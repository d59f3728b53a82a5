/* A JudyL array behind a reader-writer lock: what a C programmer would otherwise reach for.
 * Every operation is linearized while it holds the lock. */
#include "structure.h"

#include <Judy.h>
#include <pthread.h>
#include <stdlib.h>

_Static_assert(sizeof(Word_t) == sizeof(uint64_t), "a Judy word must hold a key");

typedef struct locked_judy {
    pthread_rwlock_t lock;
    Pvoid_t array;
} locked_judy;

static void *create(const structure_options *options)
{
    (void)options;
    locked_judy *map = calloc(1, sizeof *map);
    if (!map)
        return NULL;
    /* By default, overlapping range queries would keep writers out for ever. */
    pthread_rwlockattr_t attributes;
    pthread_rwlockattr_init(&attributes);
    pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
    pthread_rwlock_init(&map->lock, &attributes);
    pthread_rwlockattr_destroy(&attributes);
    return map;
}

static void destroy(void *self)
{
    locked_judy *map = self;
    JudyLFreeArray(&map->array, PJE0);
    pthread_rwlock_destroy(&map->lock);
    free(map);
}

static const char *validate(void *self)
{
    const locked_judy *map = self;
    Word_t key = 0, count = 0;
    for (PPvoid_t at = JudyLFirst(map->array, &key, PJE0); at;
         at = JudyLNext(map->array, &key, PJE0))
        count++;
    return count == JudyLCount(map->array, 0, UINT64_MAX, PJE0)
               ? NULL
               : "the population counts disagree with the keys";
}

static structure_stats stats(void *self)
{
    locked_judy *map = self;
    pthread_rwlock_rdlock(&map->lock);
    size_t bytes = JudyLMemUsed(map->array);
    pthread_rwlock_unlock(&map->lock);
    return (structure_stats){.live_bytes = bytes, .reserved_bytes = bytes};
}

static bool get(const locked_judy *map, uint64_t key, uint64_t *value)
{
    const Word_t *slot = (Word_t *)JudyLGet(map->array, key, PJE0);
    if (slot)
        *value = *slot;
    return slot != NULL;
}

/* Replaces a value only if `old` is given. JudyLIns alone cannot tell a new key from a value of 0.
 */
static vcas_status put(void *self, uint64_t key, uint64_t value, uint64_t *old)
{
    locked_judy *map = self;
    vcas_status status = VCAS_EXISTS;
    pthread_rwlock_wrlock(&map->lock);
    Word_t *slot = (Word_t *)JudyLGet(map->array, key, PJE0);
    if (!slot) {
        PPvoid_t fresh = JudyLIns(&map->array, key, PJE0);
        status = fresh == PPJERR ? VCAS_NO_MEMORY : VCAS_OK;
        if (status == VCAS_OK)
            *(Word_t *)fresh = value;
    } else if (old) {
        *old = *slot;
        *slot = value;
    }
    pthread_rwlock_unlock(&map->lock);
    return status;
}

static vcas_status insert(void *self, uint64_t key, uint64_t value)
{
    return put(self, key, value, NULL);
}

static vcas_status remove_key(void *self, uint64_t key, uint64_t *value)
{
    locked_judy *map = self;
    vcas_status status = VCAS_NOT_FOUND;
    pthread_rwlock_wrlock(&map->lock);
    if (get(map, key, value))
        status = JudyLDel(&map->array, key, PJE0) == JERR ? VCAS_NO_MEMORY : VCAS_OK;
    pthread_rwlock_unlock(&map->lock);
    return status;
}

static vcas_status multisearch(void *self, const uint64_t *keys, size_t count, uint64_t *values,
                               bool *found)
{
    locked_judy *map = self;
    pthread_rwlock_rdlock(&map->lock);
    for (size_t i = 0; i < count; i++)
        found[i] = get(map, keys[i], &values[i]);
    pthread_rwlock_unlock(&map->lock);
    return VCAS_OK;
}

static vcas_status find(void *self, uint64_t key, uint64_t *value)
{
    bool found;
    multisearch(self, &key, 1, value, &found);
    return found ? VCAS_OK : VCAS_NOT_FOUND;
}

/* Copies the first `capacity` pairs of [lo, hi] that satisfy the predicate, if there is one. */
static inline size_t collect(locked_judy *map, Word_t lo, Word_t hi, vcas_predicate *predicate,
                             void *context, vcas_pair *out, size_t capacity)
{
    size_t count = 0;
    Word_t key = lo;
    pthread_rwlock_rdlock(&map->lock);
    for (PPvoid_t at = JudyLFirst(map->array, &key, PJE0); at && key <= hi && count < capacity;
         at = JudyLNext(map->array, &key, PJE0))
        if (!predicate || predicate(key, *(Word_t *)at, context))
            out[count++] = (vcas_pair){key, *(Word_t *)at};
    pthread_rwlock_unlock(&map->lock);
    return count;
}

static vcas_status range(void *self, uint64_t lo, uint64_t hi, vcas_pair *out, size_t capacity,
                         size_t *count)
{
    *count = collect(self, lo, hi, NULL, NULL, out, capacity);
    return VCAS_OK;
}

static vcas_status succ(void *self, uint64_t key, vcas_pair *out, size_t capacity, size_t *count)
{
    return range(self, key + 1, UINT64_MAX, out, key == UINT64_MAX ? 0 : capacity, count);
}

static vcas_status find_if(void *self, uint64_t lo, uint64_t hi, vcas_predicate *predicate,
                           void *context, vcas_pair *found)
{
    return collect(self, lo, hi, predicate, context, found, 1) ? VCAS_OK : VCAS_NOT_FOUND;
}

const structure locked_judy_structure = {
    .name = "LockedJudy",
    .summary = "libjudy behind a reader-writer lock",
    .traits = ATOMIC_QUERIES | BALANCED,
    .bytes_per_key = 24,
    .create = create,
    .destroy = destroy,
    .validate = validate,
    .stats = stats,
    .insert = insert,
    .remove = remove_key,
    .find = find,
    .put = put,
    .range = range,
    .succ = succ,
    .find_if = find_if,
    .multisearch = multisearch,
};
