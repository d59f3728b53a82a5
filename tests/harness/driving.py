"""Runs the driver as a user does. VCAS_BENCH names another build of it."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BENCH = os.environ.get("VCAS_BENCH", str(ROOT / "build" / "vcas-bench"))
SHORT = {"--keys": "1000", "--seconds": "10ms", "--trials": "1"}


def bench(*words, status=0, env=None, **options):
    done = subprocess.run(
        [BENCH, *map(str, words)], env={**os.environ, **(env or {})}, timeout=120,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "errors": "replace", **options})
    assert done.returncode == status, done.stderr
    return done


def run(line, *words, **options):
    """`run`, with short trials unless the arguments say otherwise."""
    words = [*line.split(), *words]
    for flag, value in SHORT.items():
        if flag not in words and not (flag == "--trials" and "--plan" in words):
            words += [flag, value]
    return bench("run", *words, **options)


def objects(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def records(line, *words, **options):
    return objects(run(line, *words, "--json", **options))


def build(source, folder):
    library = folder / f"{source.stem}.so"
    compiler = ["c++", "-std=c++17"] if source.suffix == ".cpp" else ["cc"]
    subprocess.run([*compiler, "-O1", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC",
                    f"-I{ROOT}/structures/include", source, "-o", library], check=True)
    return library


def plan(*lines):
    return "".join(json.dumps(line) + "\n" for line in lines)
