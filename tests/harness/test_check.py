"""vcas-bench check, as a user runs it."""

import os
import re
import subprocess

import pytest
from driving import BENCH, ROOT, build


def check(*arguments, timeout=120, **options):
    return subprocess.run([BENCH, "check", *map(str, arguments)], capture_output=True,
                          errors="replace", timeout=timeout, **options)


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    plugin = build(ROOT / "tests/harness/faulty_plugin.c", tmp_path_factory.mktemp("plugin"))
    return ["--plugin", plugin, "--structure", "Faulty", "--seed", 7]


def use_one_cpu():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


@pytest.mark.parametrize("restrict", [None, use_one_cpu])
def test_the_unversioned_tree_is_caught_within_ten_seconds(restrict):
    result = check("--structure", "BST", "--require-atomic", timeout=10, preexec_fn=restrict)
    assert result.returncode == 1
    assert re.search(r"^BST: FAILED, with --seed \d+$", result.stdout, re.MULTILINE)
    assert len(result.stdout.splitlines()) <= 20


def test_it_passes_when_atomicity_is_not_required():
    result = check("--structure", "BST", "--seconds", 0.2)
    assert result.returncode == 0
    assert "not declared atomic" in result.stdout


def test_operations_overlap_on_one_cpu():
    result = check("--structure", "VcasBST", "--seconds", 0.2, preexec_fn=use_one_cpu)
    assert result.returncode == 0
    assert int(re.search(r"(\d+) overlapped", result.stdout)[1]) > 0


def test_lists_variants_and_clocks():
    result = check("--structure", "vcas_btree:plain-epochs, vcasct64", "--clock", "optimistic",
                   "--threads", 16, "--seconds", "100ms")
    assert result.returncode == 0
    assert re.findall(r"^(\S+): passed", result.stdout, re.MULTILINE) == [
        "VcasBTree:plain-epochs", "VcasCT-64"]


@pytest.mark.parametrize("arguments, cause", [
    (["--structure", "VcasBTree,Null"], "Null cannot be checked"),
    (["--structure", "VcasBTre"], "did you mean VcasBTree"),
    (["--threads", 17], "--threads"),
    (["--seconds", 0], "--seconds"),
    (["--clock", "sundial"], "sundial"),
    (["--plugin", "absent.so"], "absent.so"),
])
def test_wrong_usage_is_refused_before_anything_runs(arguments, cause):
    result = check(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr


def test_a_sound_plugin_passes(faulty):
    result = check(*faulty, "--seconds", 0.2)
    assert result.returncode == 0
    assert "Faulty: passed" in result.stdout


@pytest.mark.parametrize("fault, verdict", [
    ("loses-keys", "Faulty: FAILED, with --seed 7"),
    ("corrupts-values", "Faulty: FAILED, with --seed 7"),
    ("finds-a-neighbour", "  find("),
    ("breaks-an-invariant", "The structure is invalid: it leans"),
    ("crashes", "Faulty crashed (Segmentation fault) in the check, with --seed 7"),
])
def test_a_faulty_plugin_fails(faulty, fault, verdict):
    result = check(*faulty, env={**os.environ, "FAULT": fault})
    assert result.returncode == 1
    assert verdict in result.stdout + result.stderr


def test_a_plugin_that_hangs_is_named(faulty):
    result = check(*faulty, "--seconds", 0.1, "--timeout", 0.1,
                   env={**os.environ, "FAULT": "hangs-in-prefill"})
    assert result.returncode == 1
    assert "Faulty hung in the check" in result.stderr
