/* A plugin that prints what the kernel says of the threads that time it, and of the process's
 * pages. It is a table of small keys, and only the timed threads call its put.
 *
 * PROBE_MIB is how much the first instance takes from malloc. PROBE_POLICY is a mode of
 * set_mempolicy(2) to start under, for those that numactl may not know. */
#include <vcas/plugin.h>

#include <numaif.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEYS = 1 << 19, PAGE = 4096 };

static long from_environment(const char *name)
{
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : 0;
}

static void print_lines(const char *label, const char *path, const char *containing)
{
    FILE *file = fopen(path, "r");
    if (!file)
        abort();
    for (char line[1024]; fgets(line, sizeof line, file);)
        if (strstr(line, containing))
            printf("%s %s", label, line);
    fclose(file);
}

static void *create(void)
{
    static volatile char *ballast;
    size_t bytes = from_environment("PROBE_MIB") << 20;
    if (!ballast && bytes && (ballast = malloc(bytes)))
        for (size_t at = 0; at < bytes; at += PAGE)
            ballast[at] = 1;
    return calloc(KEYS, sizeof(uint64_t));
}

/* A value of 0 stands for an absent key; the driver writes none. */
static _Atomic uint64_t *slot(void *table, uint64_t key)
{
    return (_Atomic uint64_t *)table + key;
}

static vcas_status insert(void *table, uint64_t key, uint64_t value)
{
    uint64_t absent = 0;
    return atomic_compare_exchange_strong(slot(table, key), &absent, value) ? VCAS_OK : VCAS_EXISTS;
}

static vcas_status put(void *table, uint64_t key, uint64_t value, uint64_t *old)
{
    static atomic_flag pages_shown = ATOMIC_FLAG_INIT;
    static _Thread_local bool thread_shown;
    if (!thread_shown) {
        thread_shown = true;
        char label[32];
        snprintf(label, sizeof label, "thread %d", sched_getcpu());
        print_lines(label, "/proc/thread-self/status", "Cpus_allowed_list");
        if (!atomic_flag_test_and_set(&pages_shown))
            print_lines("pages", "/proc/self/numa_maps", " anon=");
    }
    *old = atomic_exchange(slot(table, key), value);
    return *old ? VCAS_EXISTS : VCAS_OK;
}

static vcas_status find(void *table, uint64_t key, uint64_t *value)
{
    *value = key < KEYS ? *slot(table, key) : 0;
    return *value ? VCAS_OK : VCAS_NOT_FOUND;
}

static vcas_status range(void *table, uint64_t lo, uint64_t hi, vcas_pair *out, size_t capacity,
                         size_t *count)
{
    *count = 0;
    for (uint64_t key = lo, value; key <= hi && key < KEYS && *count < capacity; key++)
        if (find(table, key, &value) == VCAS_OK)
            out[(*count)++] = (vcas_pair){key, value};
    return VCAS_OK;
}

const vcas_plugin *vcas_plugin_structure(size_t index)
{
    static const vcas_plugin probe = {
        .version = VCAS_PLUGIN_VERSION,
        .size = sizeof probe,
        .name = "Probe",
        .create = create,
        .destroy = free,
        .insert = insert,
        .find = find,
        .range = range,
        .put = put,
    };
    unsigned long four_nodes = 0xf;
    int mode = (int)from_environment("PROBE_POLICY");
    if (index == 0 && mode && set_mempolicy(mode, &four_nodes, 5) != 0)
        puts("unsupported policy");
    return index == 0 ? &probe : NULL;
}
