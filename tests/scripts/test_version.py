"""--version in a checkout and outside one, with a driver that is nothing but its version."""

import shutil
import subprocess

import pytest

from vcas_figures.running.bench import file_digest

COPIED = ["Makefile", "mk/variants.mk", "mk/library.mk", "mk/harness.mk", "mk/version.mk",
          "scripts/version.sh", "scripts/.gitattributes", "harness/common/version.c",
          "harness/common/version.h"]
MAIN = '#include "common/version.h"\nint main(void) { print_version("%s"); }\n'


def run(*command):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout


def commit():
    run("git", "add", "Makefile", "mk", "scripts", "harness")
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet",
        "--allow-empty", "--no-gpg-sign", "--message=test")
    return run("git", "rev-parse", "HEAD")[:12]


def built_commit():
    run("make", "build/vcas-bench")
    run("make", "--question", "build/vcas-bench")
    return run("build/vcas-bench").split()[-1].rstrip(")")


@pytest.fixture
def main(lab, monkeypatch):
    for name in ("MAKEFLAGS", "MFLAGS"):
        monkeypatch.delenv(name, raising=False)
    for name in COPIED:
        (lab.folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(lab.root / name, name)
    (lab.folder / "harness/main.c").write_text(MAIN % "first")
    run("git", "init", "--quiet")
    return lab.folder / "harness/main.c"


def test_the_driver_follows_the_commit(main):
    first = commit()
    assert built_commit() == first
    second = commit()
    assert built_commit() == second
    main.write_text(MAIN % "second")
    assert built_commit() == second + "-dirty"
    run("git", "reset", "--quiet", "--hard", first)
    assert built_commit() == first


def test_the_digest_follows_the_code_and_not_the_commit(main, lab):
    def digest():
        commit()
        built_commit()
        return file_digest(lab.folder / "build/vcas-bench")

    first = digest()
    assert digest() == first
    main.write_text(MAIN % "other")
    assert digest() != first


def test_run_all_needs_nothing_to_say_its_version(lab):
    line = run("env", "PYTHON=false", lab.root / "run_all.sh", "--version")
    assert line == run(lab.root / "scripts/version.sh", "vcas-figures")


def test_an_archive_knows_its_commit_inside_another_checkout(main, lab, monkeypatch):
    archived = commit()
    run("git", "archive", "--prefix=unpacked/", "--output=source.tar", "HEAD")
    run("tar", "-xf", "source.tar")
    commit()
    monkeypatch.chdir("unpacked")
    assert built_commit() == archived
