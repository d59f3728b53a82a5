/* Placement on synthetic topologies, and limits read from a made-up /proc and /sys. */
#include "unit.h"

#include "common/errors.h"
#include "machine/placement.h"
#include "machine/resources.h"

#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char papers_machine[] = "package:4 [numa] core:18 pu:2";

static placement synthetic(const char *description, const char *allowed_list, pin_policy policy)
{
    hwloc_topology_t topology;
    assert_int_equal(hwloc_topology_init(&topology), 0);
    assert_int_equal(hwloc_topology_set_synthetic(topology, description), 0);
    assert_int_equal(hwloc_topology_load(topology), 0);
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc();
    assert_int_equal(hwloc_bitmap_list_sscanf(allowed, allowed_list), 0);
    placement places = placement_on(topology, allowed, policy);
    hwloc_bitmap_free(allowed);
    return places;
}

static void assert_order(placement places, const unsigned *numbers, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        assert_int_equal(placement_cpu(&places, i)->number, numbers[i]);
    placement_free(&places);
}

TEST(spread_takes_every_core_before_any_hyperthread)
{
    placement places = synthetic(papers_machine, "0-143", PIN_SPREAD);
    assert_int_equal(places.sockets, 4);
    assert_int_equal(places.numa_nodes, 4);
    assert_int_equal(places.cores, 72);
    unsigned on_core[72] = {0}, on_cpu[144] = {0};
    for (unsigned thread = 0; thread < 144; thread++) {
        unsigned number = placement_cpu(&places, thread)->number;
        assert_int_equal(number / 36, thread % 4);
        assert_int_equal(on_core[number / 2]++, thread / 72);
        assert_int_equal(on_cpu[number]++, 0);
    }
    assert_false(is_oversubscribed(&places, 144));
    assert_true(is_oversubscribed(&places, 145));
    placement_free(&places);
}

TEST(compact_fills_a_core_and_then_a_socket)
{
    assert_order(synthetic("package:2 core:2 pu:2(indexes=0,4,1,5,2,6,3,7)", "0-7", PIN_COMPACT),
                 (unsigned[]){0, 4, 1, 5, 2, 6, 3, 7}, 8);
}

TEST(only_allowed_cpus_are_used_and_extra_threads_wrap)
{
    /* CPU 3 is the only allowed thread of its core, so it counts as a core. */
    assert_order(synthetic(papers_machine, "3-5,72-73", PIN_SPREAD),
                 (unsigned[]){3, 72, 4, 73, 5, 3, 72}, 7);
}

TEST(a_machine_may_describe_no_sockets_or_cores)
{
    placement places = synthetic("pu:3", "0-2", PIN_SPREAD);
    assert_int_equal(places.sockets, 1);
    assert_int_equal(places.cores, 3);
    assert_order(places, (unsigned[]){0, 1, 2}, 3);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void write_file(const char *root, const char *name, const char *text)
{
    char *path = formatted("%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
    free(path);
}

/* `files` holds names and contents in turn, and then NULL. */
static resources resources_with(const char *const *files)
{
    char root[] = "/tmp/vcas-resources-XXXXXX";
    assert_non_null(mkdtemp(root));
    write_file(root, "proc/meminfo", "MemTotal:  8000 kB\nMemFree: 1 kB\nMemAvailable: 6000 kB\n");
    for (; *files; files += 2)
        write_file(root, files[0], files[1]);
    resources found = read_resources(root);
    nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    return found;
}

TEST(cgroup_v2_limits_come_from_the_tightest_ancestor)
{
    resources found = resources_with((const char *[]){
        "proc/self/cgroup", "0::/job/step\n",                                     //
        "sys/fs/cgroup/job/cpu.max", "150000 100000\n",                           //
        "sys/fs/cgroup/job/memory.max", "1000000\n",                              //
        "sys/fs/cgroup/job/memory.current", "500000\n",                           //
        "sys/fs/cgroup/job/memory.stat", "anon 9\ninactive_file 200000\n",        //
        "sys/fs/cgroup/job/step/cpu.max", "max 100000\n",                         //
        "sys/fs/cgroup/job/step/memory.max", "3000000\n",                         //
        "sys/kernel/mm/transparent_hugepage/enabled", "always [madvise] never\n", //
        NULL});
    assert_true(found.cpu_quota == 1.5);
    assert_int_equal(found.memory_limit, 1000000);
    assert_int_equal(found.memory_available, 700000);
    assert_string_equal(found.thp, "madvise");
}

TEST(a_v1_container_sees_its_limits_at_the_top)
{
    resources found = resources_with(
        (const char *[]){"proc/self/cgroup", "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n", //
                         "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "200000\n",            //
                         "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n",           //
                         "sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n",              //
                         NULL});
    assert_true(found.cpu_quota == 2);
    assert_int_equal(found.memory_available, 4096);
}

TEST(unlimited_groups_change_nothing)
{
    resources found = resources_with(
        (const char *[]){"proc/self/cgroup", "4:memory:/\n1:cpu:/\n0::/\n",                     //
                         "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n",                          //
                         "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n",                     //
                         "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n", //
                         NULL});
    assert_true(found.cpu_quota == 0);
    assert_int_equal(found.memory_limit, 0);
    assert_int_equal(found.memory_available, 6000 * 1024);
    assert_string_equal(found.thp, "unknown");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spread_takes_every_core_before_any_hyperthread),
        cmocka_unit_test(compact_fills_a_core_and_then_a_socket),
        cmocka_unit_test(only_allowed_cpus_are_used_and_extra_threads_wrap),
        cmocka_unit_test(a_machine_may_describe_no_sockets_or_cores),
        cmocka_unit_test(cgroup_v2_limits_come_from_the_tightest_ancestor),
        cmocka_unit_test(a_v1_container_sees_its_limits_at_the_top),
        cmocka_unit_test(unlimited_groups_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
