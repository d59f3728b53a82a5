"""The counts that `make test` ends with are true, whichever way a suite fails."""
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def summarise(status, logs):
    result = subprocess.run([HERE / "summarise.sh", str(status), logs], capture_output=True,
                            text=True)
    return result.stdout.splitlines()[-1], result.returncode


@pytest.mark.parametrize("script, passed, failed", [
    ("true", 1, 0),
    ("false", 0, 1),
    ("echo ok 1 - a; echo ok 2 - b; echo ok - group", 2, 0),
    ("echo ok 1 - a; echo not ok 2 - b; echo not ok 3 - c", 1, 2),
    ("echo ok 1 - a; echo 'not ok 2 # SKIP b'", 1, 0),
    ("echo ok 1 - a; kill -SEGV $$", 1, 1),
    ("echo PASSED t.py::a; echo FAILED t.py::b; echo ERROR u.py; exit 1", 1, 2),
])
def test_a_suite_is_counted(tmp_path, script, passed, failed):
    suite = subprocess.run([HERE / "run-suite.sh", tmp_path, "a/b", "sh", "-c", script])
    assert (suite.returncode != 0) == (failed > 0)
    assert summarise(0, tmp_path) == (f"{passed} passed, {failed} failed", int(failed > 0))


def test_a_failed_build_is_a_failure(tmp_path):
    subprocess.run([HERE / "run-suite.sh", tmp_path, "built", "true"], check=True)
    assert summarise(2, tmp_path) == ("1 passed, 1 failed", 1)


def test_running_nothing_is_a_failure(tmp_path):
    assert summarise(0, tmp_path) == ("0 passed, 1 failed", 1)
