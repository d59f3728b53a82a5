/* The example plugin with every kind of query, which skips work in the way that the environment
 * variable FAULT names. Its contents stay right, so a scan of them finds nothing. With IN_COMPANY
 * set it skips only beside another worker, where no drill after the trial can see it. */
#define vcas_plugin_structure example_structure
#include "../../examples/plugins/sorted_array.c" /* NOLINT(bugprone-suspicious-include) */
#undef vcas_plugin_structure

#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { VALIDATION_BUFFER = 32768 };
static const char *fault;
static bool only_in_company;
static atomic_uint threads_inside, calls, stops;
static _Thread_local bool has_stopped;

/* The driver's main thread is always inside. */
static bool is(const char *name)
{
    return strcmp(fault, name) == 0 && (!only_in_company || threads_inside > 2);
}

static vcas_status lazy_find(void *map, uint64_t key, uint64_t *value)
{
    if (!has_stopped && (is("is-always-stopped") || (is("is-stopped-once") && stops++ == 0))) {
        has_stopped = true;
        kill(getpid(), SIGSTOP);
    }
    if (is("finishes-nothing"))
        usleep(300000);
    if (is("finds-nothing") || (is("misses-some-keys") && key % 20 == 7) ||
        (is("misses-now-and-then") && ++calls % 20 == 0))
        return VCAS_NOT_FOUND;
    vcas_status status = find(map, key, value);
    *value ^= is("flips-a-bit");
    return status;
}

static vcas_status lazy_remove(void *map, uint64_t key, uint64_t *value)
{
    return is("removes-nothing") ? VCAS_NOT_FOUND : example_structure(0)->remove(map, key, value);
}

static vcas_status lazy_range(void *map, uint64_t lo, uint64_t hi, vcas_pair *out, size_t capacity,
                              size_t *count)
{
    vcas_status status = range(map, lo, hi, out, capacity, count);
    if (capacity == VALIDATION_BUFFER || *count == 0)
        return status;
    if (is("answers-nothing"))
        *count = 0;
    if (is("answers-half"))
        *count /= 2;
    if (is("drops-the-last"))
        --*count;
    if (is("spoils-the-second") && *count > 2)
        out[1].value++;
    return status;
}

static vcas_status succ(void *map, uint64_t key, vcas_pair *out, size_t capacity, size_t *count)
{
    *count = 0;
    return key < UINT64_MAX ? lazy_range(map, key + 1, UINT64_MAX, out, capacity, count) : VCAS_OK;
}

static vcas_status find_if(void *map, uint64_t lo, uint64_t hi, vcas_predicate *wanted,
                           void *context, vcas_pair *found)
{
    for (size_t count; lazy_range(map, lo, hi, found, 1, &count) == VCAS_OK && count;
         lo = found->key + 1)
        if (wanted(found->key, found->value, context))
            return VCAS_OK;
        else if (found->key == hi)
            break;
    return VCAS_NOT_FOUND;
}

static vcas_status multisearch(void *map, const uint64_t *keys, size_t count, uint64_t *values,
                               bool *found)
{
    for (size_t i = 0; i < count; i++)
        found[i] = !is("answers-nothing") && find(map, keys[i], &values[i]) == VCAS_OK;
    return VCAS_OK;
}

static void thread_start(void *map)
{
    (void)map;
    threads_inside++;
}

static void thread_end(void *map)
{
    (void)map;
    threads_inside--;
}

VCAS_API const vcas_plugin *vcas_plugin_structure(size_t index);

const vcas_plugin *vcas_plugin_structure(size_t index)
{
    static vcas_plugin plugin;
    if (index > 0)
        return NULL;
    fault = getenv("FAULT") ? getenv("FAULT") : "";
    only_in_company = getenv("IN_COMPANY");
    plugin = *example_structure(0);
    plugin.name = "Lazy";
    plugin.find = lazy_find;
    plugin.remove = lazy_remove;
    plugin.range = lazy_range;
    plugin.succ = succ;
    plugin.find_if = find_if;
    plugin.multisearch = multisearch;
    plugin.thread_start = thread_start;
    plugin.thread_end = thread_end;
    return &plugin;
}
