"""install-deps.sh on a pretend machine, whose PATH holds only the basics and our stand-ins."""

import shutil
import subprocess
import sys

import pytest

PACKAGES = """# a comment
build        have        command:sed
build,test   tool        command:tool|other
build        libx-dev    header:x.h
figures      python3-x   module:no_such_module|json
cross        cross-cc    command:cross-cc optional
cross        browser     command:browser optional
lint         python3-y   module:no_such_module
"""


@pytest.fixture
def machine(lab):
    class Machine:
        bin, scripts, log = lab.folder / "bin", lab.folder / "scripts", lab.folder / "log"

        def add(self, name, body):
            (self.bin / name).write_text(f"#!/bin/sh\n{body}\n")
            (self.bin / name).chmod(0o755)

        def add_apt(self, rehearsals=""):
            """`rehearsals` are cases of the shell for what is given to `apt-get --simulate`."""
            self.add("apt-get",
                     f'[ $1 != --simulate ] || {{ case "$*" in {rehearsals} esac; exit; }}\n'
                     f'echo "apt-get $*" >>{self.log}\n'
                     f'case "$*" in *install*) cp {self.bin}/id {self.bin}/tool;'
                     f' cp {self.bin}/id {self.bin}/cc;; esac')

        def run(self, script, *arguments, **environment):
            return subprocess.run([self.scripts / script, *arguments], text=True,
                                  capture_output=True, env={"PATH": str(self.bin), **environment})

    machine = Machine()
    shutil.copytree(lab.root / "scripts", machine.scripts, ignore=shutil.ignore_patterns("vcas_*"))
    (machine.scripts / "packages.txt").write_text(PACKAGES)
    machine.bin.mkdir()
    for name in ("cat", "cp", "dirname", "env", "grep", "sed", "sort", "tr", "true"):
        (machine.bin / name).symlink_to(shutil.which(name))
    machine.add("id", "echo 1000")
    return machine


def test_it_installs_only_what_is_missing_and_only_once(machine):
    machine.add_apt()
    machine.add("sudo", f'echo "sudo $*" >>{machine.log}; exec "$@"')
    result = machine.run("install-deps.sh", "build")
    assert result.returncode == 0 and "installing, with sudo: tool libx-dev\n" in result.stderr
    log = machine.log.read_text()
    assert log.endswith("install -y --no-remove --no-install-recommends tool libx-dev\n")
    assert all("apt-get" in line or line == "sudo true" for line in log.splitlines())
    again = machine.run("install-deps.sh", "build")
    assert (again.returncode, again.stderr, machine.log.read_text()) == (0, "", log)


def test_root_needs_no_sudo(machine):
    machine.add_apt()
    machine.add("id", "echo 0")
    assert machine.run("install-deps.sh", "test").stderr == "install-deps: installing: tool\n"


@pytest.mark.parametrize("has, cause", [
    ([], "no apt-get"), (["apt-get"], "no sudo"), (["apt-get", "sudo"], "sudo was refused")])
def test_without_root_or_apt_it_says_what_to_get(machine, has, cause):
    for name in has:
        machine.add(name, "exit 1")
    result = machine.run("install-deps.sh", "build")
    assert result.returncode == 1
    for words in (cause, "libx-dev (header x.h)", "apt-get install tool libx-dev", "PYTHON="):
        assert words in result.stderr


CONFLICT = "*cross-cc) echo 'Remv gcc-multilib [4:12.2.0-3]'; echo 'Inst cross-cc (4:12)';;"
SNAP = "*browser) echo 'Inst chromium-browser (2:1snap1-0ubuntu2 Ubuntu:24.04/noble [amd64])';;"


@pytest.mark.parametrize("rehearsal, cause, installed", [
    (CONFLICT, "cross-cc, since apt would remove gcc-multilib", "browser"),
    (SNAP, "browser, since here it is a snap", "cross-cc"),
    ("*browser) exit 100;;", "browser, since apt cannot install it", "cross-cc")])
def test_an_optional_package_that_apt_cannot_give_is_left_out(machine, rehearsal, cause, installed):
    machine.add_apt(rehearsal)
    machine.add("id", "echo 0")
    result = machine.run("install-deps.sh", "test", "cross")
    assert result.returncode == 0 and result.stderr.count(f"leaving out {cause}") == 1
    assert machine.log.read_text().endswith(f"--no-install-recommends tool {installed}\n")


def test_packages_that_are_left_out_cost_no_password(machine):
    machine.add_apt(CONFLICT + SNAP)
    machine.add("sudo", f"echo sudo >>{machine.log}")
    assert machine.run("install-deps.sh", "cross").returncode == 0 and not machine.log.exists()


def test_optional_packages_need_no_root(machine):
    machine.add_apt()
    result = machine.run("install-deps.sh", "cross")
    assert result.returncode == 0 and "leaving out cross-cc browser, since" in result.stderr


def test_a_needed_package_that_would_remove_another_is_an_error(machine):
    machine.add("apt-get", 'case "$*" in --simulate*) echo "Remv mine [1]";; '
                '*--no-remove*) exit 100;; esac')
    machine.add("id", "echo 0")
    result = machine.run("install-deps.sh", "test")
    assert result.returncode == 1 and "it would have to remove mine." in result.stderr


def test_an_unknown_group_is_wrong_usage(machine):
    result = machine.run("install-deps.sh", "biuld")
    assert result.returncode == 2 and "build cross figures lint test" in result.stderr


def test_python_is_chosen_by_its_imports(machine):
    machine.add("python3", "exit 1")
    assert machine.run("find-python.sh").stdout == "/usr/bin/python3\n"
    machine.add("python3", f'exec {sys.executable} "$@"')
    assert machine.run("find-python.sh").stdout == f"{machine.bin}/python3\n"
    assert machine.run("find-python.sh", PYTHON=sys.executable).stdout == sys.executable + "\n"
    lacking = machine.run("find-python.sh", "lint", PYTHON=sys.executable)
    assert lacking.returncode == 1 and "cannot import: no_such_module" in lacking.stderr
