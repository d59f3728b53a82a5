"""The example plugins, and what the driver does about faulty ones."""

import os
import pty

import pytest

from driving import ROOT, bench, build, objects, records, run

EXAMPLES = ROOT / "examples" / "plugins"


def run_faulty(library, fault, line="", status=1):
    return run(f"--structure BTree,Faulty,Null --seconds 0.2 --warmup 0 --json {line}",
               "--plugin", library, env={"FAULT": fault}, status=status)


@pytest.mark.parametrize("source, name", [
    ("sorted_array.c", "SortedArray"), ("std_map.cpp", "StdMap")])
def test_examples(source, name, tmp_path):
    assert len((EXAMPLES / source).read_text().splitlines()) < 80
    library = build(EXAMPLES / source, tmp_path)
    listed = objects(bench("list", "--json", "--plugin", library.name, cwd=tmp_path))[-1]
    assert (listed["name"], listed["source"]) == (name, "plugin")
    assert listed["ops"] == ["insert", "delete", "find", "range"]
    [record] = records(f"--structure {name} --mix 30-20-49-1 --threads 2 --plugin", library)
    assert record["valid"]
    bench("check", "--plugin", library, "--structure", name, "--seconds", 0.2)


def test_thread_hooks_surround_every_use(faulty):
    found = objects(run_faulty(faulty, "none", "--threads 3", status=0))
    assert [r["valid"] for r in found] == [True] * 3


def test_members_beyond_a_plugins_size_are_not_read(faulty):
    listed = objects(bench("list", "--json", "--plugin", faulty, env={"FAULT": "is-from-the-past"}))
    assert (listed[-1]["name"], listed[-1]["summary"]) == ("Faulty", "a plugin")


@pytest.mark.parametrize("fault, cause", [
    ("is-from-the-future", "interface version 2"),
    ("has-no-size", "sizeof(vcas_plugin)"),
    ("is-empty", "has no structures"),
    ("steals-a-name", "taken by VcasBTree"),
    ("has-a-comma", "without ','"),
    ("lacks-range", "lacks range"),
])
def test_a_wrong_description_is_refused(faulty, fault, cause):
    assert cause in run_faulty(faulty, fault, status=2).stderr


def test_files_that_are_not_plugins(tmp_path):
    source = tmp_path / "other.c"
    source.write_text("int other;\n")
    for file, cause in [(tmp_path / "missing.so", "No such file"), (source, "cannot be loaded"),
                        (build(source, tmp_path), "does not define vcas_plugin_structure")]:
        assert cause in bench("list", "--plugin", file, status=2).stderr


def test_a_missing_operation_is_named(faulty):
    done = run_faulty(faulty, "none", "--query-threads 1 --query succ", status=2)
    assert "Faulty has no succ operation" in done.stderr and not done.stdout


def test_a_map_without_removal_is_checked_and_measured_without_deletes(faulty):
    plugin, env = ["--plugin", faulty], {"FAULT": "lacks-remove"}
    assert "delete" not in objects(bench("list", "--json", *plugin, env=env))[-1]["ops"]
    bench("check", *plugin, "--structure", "Faulty", "--seconds", 0.2, env=env)
    run_faulty(faulty, "lacks-remove", "--mix 10-0-80-10", status=0)
    for line in ("--mix 10-1-89-0", "--update-threads 1"):
        refused = run_faulty(faulty, "lacks-remove", line, status=2)
        assert "Faulty has no delete operation" in refused.stderr


@pytest.mark.parametrize("fault, cause", [
    ("loses-keys", "has size"),
    ("moves-keys", "was never inserted"),
    ("corrupts-values", "has a wrong value"),
    ("runs-out-of-memory", "out of memory"),
    ("breaks-an-invariant", "it leans ?"),
])
def test_a_fault_invalidates_only_its_own_trial(faulty, fault, cause):
    done = run_faulty(faulty, fault, "--mix 50-50-0-0")
    found = objects(done)
    assert [r["valid"] for r in found] == [True, False, True]
    assert cause in found[1]["error"] and "Faulty failed validation" in done.stderr


def test_what_a_find_returns_is_read(faulty):
    assert "wrong key or value" in objects(run_faulty(faulty, "finds-a-neighbour"))[1]["error"]


def test_the_table_leaves_out_invalid_trials(faulty):
    done = run("--structure Faulty --plugin", faulty, status=1,
               env={"FAULT": "breaks-an-invariant"})
    assert done.stdout.splitlines()[2].split() == ["Faulty", "0", "1", "INVALID"]


@pytest.mark.parametrize("fault, blame", [
    ("crashes", "crashed (Segmentation fault) in trial 0"),
    ("overflows-stack", "crashed (Segmentation fault) in trial 0"),
    ("hangs", "hung in trial 0"),
    ("hangs-in-prefill", "hung in prefill"),
])
def test_a_crash_or_hang_is_named_and_earlier_records_survive(faulty, fault, blame):
    done = run_faulty(faulty, fault, "--timeout 2")
    assert f"Faulty {blame}" in done.stderr.splitlines()[-1]
    assert [r["structure"] for r in objects(done)] == ["BTree"]


def test_a_trial_ends_though_its_query_starves(faulty):
    line = "--update-threads 1 --query-threads 1 --rqsize 8"
    starved = objects(run_faulty(faulty, "starves", line, status=0))[1]
    assert starved["valid"] and starved["queries_per_sec"] == 0 < starved["updates_per_sec"]


def test_only_a_terminal_gets_a_progress_bar(faulty):
    stuck = ["--structure Faulty --timeout 0.5 --plugin", faulty]
    options = {"env": {"FAULT": "hangs-in-prefill"}, "status": 1}
    assert "%" not in run(*stuck, **options).stderr
    ours, theirs = pty.openpty()
    run(*stuck, stderr=theirs, **options)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        assert b"% [1/1] Faulty: prefill" in terminal.read(4096)
