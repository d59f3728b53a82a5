"""vcas-bench check, as a user runs it."""
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BENCH = os.environ.get("VCAS_BENCH", ROOT / "build/vcas-bench")


def check(*arguments, **options):
    return subprocess.run([BENCH, "check", *map(str, arguments)], capture_output=True, text=True,
                          timeout=options.pop("timeout", 120), **options)


def example_plugin(folder, before_insert=""):
    """Builds the example plugin, with a statement put at the start of its insert."""
    source = (ROOT / "examples/plugins/sorted_array.c").read_text()
    source, edits = re.subn(r"vcas_status insert\(.*\)\n\{", rf"\g<0>{before_insert}", source)
    assert edits == 1
    plugin = folder / "plugin.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-pthread", f"-I{ROOT}/structures/include", "-xc",
                    "-", "-o", plugin], input=source, text=True, check=True)
    return ["--plugin", plugin, "--structure", "SortedArray", "--seconds", 0.2, "--seed", 7]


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


def test_a_sound_plugin_passes(tmp_path):
    result = check(*example_plugin(tmp_path))
    assert result.returncode == 0
    assert "SortedArray: passed" in result.stdout


@pytest.mark.parametrize("fault, verdict", [
    ("if (key == 40) return VCAS_OK;", "insert(40, "),
    ("if (key == 40) abort();", "SortedArray crashed (Aborted) in the check, with --seed 7"),
    ("if (key == 40) pthread_mutex_lock(&lock);", "SortedArray hung in the check"),
], ids=["loses a key", "crashes", "hangs"])
def test_a_faulty_plugin_fails(tmp_path, fault, verdict):
    result = check(*example_plugin(tmp_path, fault), "--timeout", 60 if "lock" not in fault else 1)
    assert result.returncode == 1
    assert verdict in result.stdout + result.stderr
