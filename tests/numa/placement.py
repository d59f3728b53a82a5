"""Where threads ran and where pages lie, by the word of a guest's kernel: `make test-numa`.

Its name keeps it out of the default collection. Each guest boots once, runs all of its commands,
and the tests then read what they printed.
"""

import json
import platform
import re
import shutil
from collections import Counter
from pathlib import Path

import pytest

from guest import Node, boot

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64",
                                reason="the guest runs this machine's programs, and is an x86-64")

BUILD = Path(__file__).resolve().parents[2] / "build"
RUN = "vcas-bench run --json --trials 1 --warmup 0 --timeout 600"
CPUS = """cd /sys/devices/system/cpu
for cpu in cpu[0-9]*; do
    echo $cpu $(cd $cpu; echo node*; cat topology/thread_siblings_list)
done"""


def probe(options="", threads=2, mib=64, beside="", keys=100):
    return (f"env PROBE_MIB={mib} {RUN} --plugin /bin/probe.so --update put --mix 100-0-0-0 "
            f"--seconds 1 --threads {threads} --structure {beside}Probe --keys {keys} {options}")


def in_cgroup(name, **files):
    return "".join([f"mkdir /sys/fs/cgroup/{name}; cd /sys/fs/cgroup/{name}\n",
                    *(f"echo {value} >{file.replace('_', '.')}\n" for file, value in files.items()),
                    "echo $$ >cgroup.procs\n"])


# Sixteen emulated threads that spin are slow, so most commands get two CPUs.
ON_TWO = "taskset -c 0,4 " + probe()
TOO_BIG = f"{RUN} --structure VcasBTree --keys 10M"
EVEN = {
    "spread-4": probe(threads=4, mib=0),
    "spread-8": probe(threads=8, mib=0),
    "compact": probe("--pin compact", threads=4, mib=0),
    "unpinned": ON_TWO + " --pin none",
    "described": "HWLOC_SYNTHETIC='package:4 core:18 pu:2' " + ON_TWO,
    "default": probe(),
    "pools": "numactl --physcpubind=0 " + probe(threads=1, mib=0, beside="VcasCT,", keys="500K"),
    "interleave-all": f"numactl -i all {ON_TWO} --memory-policy default",
    "interleave-two": "numactl -i 1,3 " + ON_TWO,
    "membind": "numactl --membind=1 " + ON_TWO,
    "membind-too-big": "numactl --membind=1 " + TOO_BIG,
    "membind-growing": f"numactl --membind=1 --physcpubind=4 {RUN} --structure VcasCT "
                       "--dist sorted --seconds 600",
    "cpunodebind": "numactl --cpunodebind=2 " + probe(threads=4),
    "first-touch": "numactl --cpunodebind=2 " + probe("--memory-policy default"),
    "preferred-many": "PROBE_POLICY=5 " + ON_TWO,
    "weighted": "echo 5 >/sys/kernel/mm/mempolicy/weighted_interleave/node3 || true\n"
                "PROBE_POLICY=6 " + ON_TWO,
    "cpuset": in_cgroup("a", cpuset_cpus="8-15", cpuset_mems="2-3") + probe(),
    "cpuset-too-big": in_cgroup("b", cpuset_mems=2) + TOO_BIG,
    "high-too-big": in_cgroup("c", memory_high="100M") + TOO_BIG,
}
UNEVEN = {
    "default": probe(threads=3),
    # Without --all, numactl knows only the nodes that have memory.
    "no-memory": "numactl --all --cpunodebind=2 " + probe("--memory-policy default"),
    "no-cpu": "numactl --membind=3 " + probe(),
    "avoided": "numactl -i 0,1 " + probe(),
    "topology": "vcas-bench topology",
}


class Outcome:
    """What one command printed."""

    def __init__(self, text, cpus, status):
        assert text.endswith(f"status {status}\n"), text
        self.text = text
        records = [json.loads(line) for line in text.splitlines() if line.startswith("{")]
        assert all(record["valid"] for record in records), text
        self.record = records[-1] if records else None
        threads = re.findall(r"^thread (\d+) Cpus_allowed_list:\s*(\S+)", text, re.M)
        self.cpus = sorted({int(cpu) for cpu, _ in threads})
        self.allowed = {allowed for _, allowed in threads}
        self.threads_by_node = Counter(cpus[cpu][0] for cpu in self.cpus)
        self.cores = {cpus[cpu][1] for cpu in self.cpus}
        self.mib_by_node = Counter()
        for line in re.findall(r"^pages .*", text, re.M):
            for node, pages in re.findall(r" N(\d+)=(\d+)", line):
                self.mib_by_node[int(node)] += int(pages) / 256

    def assert_pinned(self, policy, threads_by_node):
        assert self.threads_by_node == threads_by_node
        assert self.allowed == set(map(str, self.cpus))
        assert (self.record["pin"], sorted(self.record["cpus"])) == (policy, self.cpus)

    def assert_pages(self, shares):
        """Some pages are touched before any policy is set, and a huge page is a coarse unit."""
        total = sum(self.mib_by_node.values())
        assert total > 20
        assert [self.mib_by_node[node] / total for node in range(4)] == pytest.approx(
            [shares.get(node, 0) / sum(shares.values()) for node in range(4)], abs=0.12)

    def assert_policy(self, name, nodes, without_cpus=()):
        assert [self.record[f"memory_{key}"] for key in ("policy", "nodes", "nodes_without_cpus")
                ] == [name, list(nodes), list(without_cpus)]


def start(folders, nodes, commands):
    programs = [shutil.which("numactl"), BUILD / "vcas-bench", BUILD / "numa/probe.so"]
    outputs = boot(folders.mktemp("guest"), nodes, programs,
                   {"cpus": CPUS, "network": "echo /sys/class/net/*", **commands})
    assert outputs["network"].startswith("/sys/class/net/lo\n")
    cpus = {int(cpu): (int(node), core) for cpu, node, core
            in re.findall(r"^cpu(\d+) node(\d+) (\S+)", outputs["cpus"], re.M)}
    assert Counter(node for node, _ in cpus.values()) == {
        number: 2 * node.cores for number, node in enumerate(nodes) if node.cores}
    assert set(Counter(cpus.values()).values()) == {2}
    return lambda name, status=0: Outcome(outputs[name], cpus, status)


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    return start(tmp_path_factory, [Node(2, 384), *[Node(2, 192)] * 3], EVEN)


@pytest.fixture(scope="module")
def uneven(tmp_path_factory):
    return start(tmp_path_factory, [Node(1, 384), Node(1, 192), Node(1, 0), Node(0, 192)], UNEVEN)


def each(nodes, count=1):
    return dict.fromkeys(nodes, count)


def test_spread_takes_every_socket_and_every_core_first(even):
    even("spread-4").assert_pinned("spread", each(range(4)))
    even("spread-8").assert_pinned("spread", each(range(4), 2))
    assert len(even("spread-8").cores) == 8


def test_compact_fills_one_socket(even):
    even("compact").assert_pinned("compact", {0: 4})


@pytest.mark.parametrize("name", ["unpinned", "described"])
def test_unpinned_threads_are_recorded_so(even, name):
    assert (even(name).allowed, even(name).record["pin"]) == ({"0,4"}, "none")


@pytest.mark.parametrize("name, policy, nodes", [
    ("default", "interleave", range(4)), ("pools", "interleave", range(4)),
    ("interleave-all", "interleave", range(4)), ("interleave-two", "interleave", [1, 3]),
    ("membind", "bind", [1]), ("cpunodebind", "interleave", range(4)),
    ("cpuset", "interleave", [2, 3])])
def test_pages_lie_evenly_on_the_recorded_nodes(even, name, policy, nodes):
    even(name).assert_pages(each(nodes))
    even(name).assert_policy(policy, nodes)


def test_threads_stay_on_the_nodes_that_they_were_given(even):
    even("cpunodebind").assert_pinned("spread", {2: 4})
    even("cpuset").assert_pinned("spread", each([2, 3]))


def test_the_kernels_default_keeps_pages_near(even):
    even("first-touch").assert_pages({2: 1})
    even("first-touch").assert_policy("default", [])


def test_newer_policies_are_kept_and_named(even):
    even("preferred-many").assert_policy("preferred-many", range(4))
    if "unsupported policy" in even("weighted").text:
        pytest.skip("this kernel has no weighted interleaving")
    even("weighted").assert_pages({0: 1, 1: 1, 2: 1, 3: 5})
    even("weighted").assert_policy("weighted-interleave", range(4))


@pytest.mark.parametrize("name, limit", [
    ("membind", "numactl --membind"), ("cpuset", "cpuset.mems"), ("high", "memory.high")])
def test_a_run_that_fits_the_machine_but_not_its_limit_is_refused(even, name, limit):
    assert limit in even(f"{name}-too-big", status=2).text


def test_a_growing_tree_stops_before_its_node_is_full(even):
    outcome = even("membind-growing")
    assert outcome.record["stopped"] == "memory" and "numactl --membind" in outcome.text


def test_the_default_uses_every_cpu_and_all_memory_and_names_the_node_without_cpus(uneven):
    uneven("default").assert_pinned("spread", each([0, 1, 2]))
    uneven("default").assert_pages(each([0, 1, 3]))
    uneven("default").assert_policy("interleave", [0, 1, 3], without_cpus=[3])
    assert "nodes: 0,1,3; of these, without CPUs: 3" in uneven("topology").text


def test_a_node_without_memory_runs_threads(uneven):
    uneven("no-memory").assert_pinned("spread", {2: 2})
    assert uneven("no-memory").mib_by_node[2] == 0 < sum(uneven("no-memory").mib_by_node.values())


def test_a_node_without_cpus_can_be_chosen_or_avoided(uneven):
    uneven("no-cpu").assert_pages({3: 1})
    uneven("no-cpu").assert_policy("bind", [3], without_cpus=[3])
    uneven("avoided").assert_pages(each([0, 1]))
    uneven("avoided").assert_policy("interleave", [0, 1])
