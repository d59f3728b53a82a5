/* The example plugin with one fault, which the environment variable FAULT chooses. Most faults
 * begin after PREFILL inserts, so that they strike in a trial. */
#define vcas_plugin_structure example_structure
#include "../../examples/plugins/sorted_array.c" /* NOLINT(bugprone-suspicious-include) */
#undef vcas_plugin_structure

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PREFILL = 1000 };
static const char *fault;
static atomic_uint inserts, maps, threads_inside;
static _Thread_local bool registered;

static bool is(const char *name)
{
    return fault && strcmp(fault, name) == 0;
}

static unsigned recurse(unsigned depth)
{
    volatile unsigned frame[256] = {depth};
    return depth == UINT32_MAX ? 0 : recurse(depth + 1) + frame[0];
}

static vcas_status faulty_insert(void *map, uint64_t key, uint64_t value)
{
    if (!registered)
        abort();
    while (is("hangs-in-prefill"))
        pause();
    if (inserts++ < PREFILL)
        return insert(map, key, value);
    if (is("crashes"))
        raise(SIGSEGV);
    if (is("overflows-stack"))
        recurse(0);
    while (is("hangs"))
        pause();
    if (is("runs-out-of-memory"))
        return VCAS_NO_MEMORY;
    if (is("loses-keys"))
        return VCAS_OK;
    if (is("moves-keys"))
        return insert(map, key + 100 * PREFILL, value);
    return insert(map, key, is("corrupts-values") ? ~value : value);
}

static vcas_status faulty_find(void *map, uint64_t key, uint64_t *value)
{
    return find(map, is("finds-a-neighbour") ? key + 1 : key, value);
}

/* Starving, a query of width 8 finishes only when no thread but the main one is beside it. */
static vcas_status faulty_range(void *map, uint64_t lo, uint64_t hi, vcas_pair *out,
                                size_t capacity, size_t *count)
{
    while (is("starves") && capacity == 8 && threads_inside > 2)
        usleep(1000);
    return range(map, lo, hi, out, capacity, count);
}

static void thread_start(void *map)
{
    FILE *log = getenv("ENTRY_LOG") ? fopen(getenv("ENTRY_LOG"), "a") : NULL;
    if (log) {
        fprintf(log, "%ld %p\n", syscall(SYS_gettid), map);
        fclose(log);
    }
    registered = true;
    threads_inside++;
}

static void thread_end(void *map)
{
    (void)map;
    registered = false;
    threads_inside--;
}

static void *counted_create(void)
{
    maps++;
    return example_structure(0)->create();
}

/* The driver's main thread stays inside each map that is left. */
static void destroy(void *map)
{
    if (threads_inside != --maps)
        abort();
    free(map);
}

static const char *validate(void *map)
{
    (void)map;
    return is("breaks-an-invariant") ? "it leans \xff" : NULL;
}

VCAS_API const vcas_plugin *vcas_plugin_structure(size_t index);

const vcas_plugin *vcas_plugin_structure(size_t index)
{
    static vcas_plugin plugin;
    fault = getenv("FAULT");
    if (index > 0 || is("is-empty"))
        return NULL;
    plugin = *example_structure(0);
    plugin.version += is("is-from-the-future");
    plugin.size = is("has-no-size")        ? 0
                  : is("is-from-the-past") ? offsetof(vcas_plugin, summary)
                                           : plugin.size;
    plugin.name = is("steals-a-name") ? "vcas_btree" : is("has-a-comma") ? "a,b" : "Faulty";
    plugin.summary = "has a fault";
    plugin.create = counted_create;
    plugin.destroy = destroy;
    plugin.insert = faulty_insert;
    plugin.remove = is("lacks-remove") ? NULL : plugin.remove;
    plugin.find = faulty_find;
    plugin.range = is("lacks-range") ? NULL : faulty_range;
    plugin.thread_start = thread_start;
    plugin.thread_end = thread_end;
    plugin.validate = validate;
    return &plugin;
}
