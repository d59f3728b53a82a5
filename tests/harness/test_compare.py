"""Sliced trials, and `compare` on top of them. Nothing here depends on how fast a structure is."""

import re

import pytest

from driving import bench, objects, plan, records, run


def compare(line, *words, **options):
    return bench("compare", "--keys", 1000, "--seconds", "10ms", *line.split(), *words, **options)


def test_every_sliced_trial_has_a_new_seed_and_instance():
    done = run("--structure BTree,Null --sliced --trials 3 --seconds 48ms --json")
    assert [(r["structure"], r["seed"], r["slices"]) for r in objects(done)] == [
        ("BTree", 1, 8), ("Null", 1, 8), ("Null", 2, 8), ("BTree", 2, 8), ("BTree", 3, 8),
        ("Null", 3, 8)]
    assert all(r["seconds"] >= 0.048 for r in objects(done))
    assert done.stderr.count("BTree: prefill") == done.stderr.count("BTree: warm-up") == 3


def test_a_label_twice_in_a_heat_is_two_instances_which_the_next_point_reuses():
    done = run("--structure BTree --sliced --plan -", input=plan(*[{}] * 2, *[{"threads": 2}] * 2))
    assert done.stderr.count("prefill") == 2


def test_slices_alternate_abba_on_the_same_threads(tmp_path, faulty):
    log = tmp_path / "entries"
    run("--structure Faulty --sliced --seconds 24ms --warmup 0 --plan - --plugin", faulty,
        input=plan({}, {}), env={"ENTRY_LOG": str(log)})
    entries = [line.split() for line in log.read_text().splitlines()]
    threads = [thread for thread, _ in entries]
    worker = max(threads, key=threads.count)
    maps = [map_ for thread, map_ in entries if thread == worker]
    # ABBAABBA, with neighbouring slices run as one.
    assert "".join("A" if each == maps[0] else "B" for each in maps) == "ABABA"


def test_what_follows_one_instance_through_time_runs_whole():
    found = records("--structure VcasBTree,VcasCT-64 --sliced --hold-snapshots 1")
    assert [(r["slices"], r["valid"]) for r in found] == [(1, True)] * 2


def test_a_fault_in_a_heat_is_blamed_on_its_structure(faulty):
    line = "--structure BTree,Faulty,Null --sliced --warmup 0 --mix 50-50-0-0 --seconds 0.1"
    found = records(line, "--plugin", faulty, env={"FAULT": "loses-keys"}, status=1)
    assert [r["valid"] for r in found] == [True, False, True]
    done = run(line, "--plugin", faulty, env={"FAULT": "crashes"}, status=1)
    assert "Faulty crashed" in done.stderr.splitlines()[-1]


def test_one_object_for_each_point_later_structure_and_metric():
    found = objects(compare("--structure BTree,VcasBTree,BTree --update-threads 1",
                            *"--query-threads 1 --rqsize 8,64 --trials 2 --json".split()))
    assert [(r["rqsize"], r["structure"], r["metric"]) for r in found] == [
        (rqsize, name, metric) for rqsize in (8, 64) for name in ("VcasBTree", "BTree")
        for metric in ("updates_per_sec", "queries_per_sec")]
    assert {(r["baseline"], r["instances"], r["keys"], r["threads"]) for r in found} == \
        {("BTree", 2, 1000, 2)}


def test_it_stops_at_the_precision_but_not_before_twenty_instances():
    [r] = objects(compare("--structure Null,Null --precision 99% --max-seconds 100 --json"))
    assert r["metric"] == "ops_per_sec" and 20 <= r["instances"] < 200
    assert r["low"] < r["ratio"] < r["high"] <= 1.99 * r["ratio"]


def test_it_stops_at_the_time_with_an_interval():
    [r] = objects(compare("--structure Null,Null --max-seconds 1ms --json"))
    assert r["instances"] == 2 and r["low"] > 0


def test_the_tables_rates_divide_to_its_ratio():
    table = compare("--structure Null,BTree --trials 3").stdout
    below, above = (float(number) * 1000 ** " KMG".index(prefix or " ") for number, prefix
                    in re.findall(r"^(?:Null|BTree) +([\d.]+)([KMG]?)", table, re.M))
    assert above / below == pytest.approx(float(re.search(r"(\d\S*) \[", table)[1]), abs=0.002)


def test_the_exit_status_follows_the_interval():
    line = "--structure Null,Null --trials 6 --fail-below"
    compare(line, 1e-6)
    assert "Null has less than" in compare(line, "1e6", status=1).stderr


def test_a_plugin_that_skips_work_fails_the_comparison(lazy):
    done = compare("--structure BTree,Lazy --json --plugin", lazy, env={"FAULT": "finds-nothing"},
                   status=1)
    assert [(r["valid"], r["ratio"]) for r in objects(done)] == [(False, None)]
    assert "Lazy failed validation" in done.stderr


def test_a_crash_is_named(faulty):
    done = compare("--structure BTree,Faulty --plugin", faulty, env={"FAULT": "crashes"}, status=1)
    assert "Faulty crashed" in done.stderr and not done.stdout


@pytest.mark.parametrize("line, cause", [
    ("--structure Null", "2 to 64 names"),
    ("--structure Null,Null --precision 1", "write one percent as 1%"),
    ("--structure Null,Null --precision 0%", "above 0"),
    ("--structure Null,Null --fail-below nan", "above 0"),
    ("--structure Null,Null --trials 1", "the least is 2"),
    ("--structure Null,Null --plan -", "makes its own plan"),
    ("--structure BTree,MSQueue --update put", "MSQueue has no put"),
    ("--structure Null,Null --pin nowhere", "--pin 'nowhere' is unknown"),
])
def test_wrong_usage_names_the_cause(line, cause):
    done = compare(line, status=2)
    assert cause in done.stderr and not done.stdout
