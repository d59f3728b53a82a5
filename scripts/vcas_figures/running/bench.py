"""Asks vcas-bench what it can run, and on what machine."""

import hashlib
import json
import os
import platform
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from ..common.errors import Failure, UsageError
from ..common.model import Json, Origin
from ..common.values import fold

_ANSWER_SECONDS = 30


@dataclass(frozen=True)
class Structure:
    name: str
    kind: str
    traits: frozenset[str]
    ops: frozenset[str]
    bytes_per_key: int
    file: Optional[Path] = None  # a plugin's
    digest: Optional[str] = None


def file_digest(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()[:12]
    except OSError as error:
        raise Failure(f"{path}: {error.strerror}") from None


def _commit(binary: Path) -> Optional[str]:
    """Of the checkout that the binary was built in, if it still lies in one."""
    checkout = binary.resolve().parents[1]
    if not (checkout / ".git").exists():
        return None
    try:
        described = subprocess.run(["git", "-C", str(checkout), "describe", "--always", "--dirty"],
                                   capture_output=True, text=True)
    except OSError:
        return None
    return described.stdout.strip() or None


class Bench:
    def __init__(self, binary: Path, plugins: list[Path]):
        if not os.access(binary, os.X_OK):
            raise Failure(f"{binary} is not built; run make, or set VCAS_BENCH to its path")
        self.binary = binary.absolute()
        self.digest = file_digest(binary)
        self.topology = self._ask("topology")[0]
        self.structures: dict[str, Structure] = {}
        self._add_structures(None)
        for plugin in dict.fromkeys(plugin.resolve() for plugin in plugins):
            self._add_structures(plugin)

    def _ask(self, command: str, *options: str) -> list[Json]:
        asked = " ".join(["vcas-bench", command, *options])
        try:
            answer = subprocess.run([str(self.binary), command, "--json", *options], text=True,
                                    errors="replace", capture_output=True, timeout=_ANSWER_SECONDS)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise Failure(f"{asked} did not answer: {error}") from None
        if answer.returncode != 0:
            kind = UsageError if answer.returncode == UsageError.status else Failure
            raise kind(answer.stderr.strip() or f"{asked} ended with status {answer.returncode}")
        return [json.loads(line) for line in answer.stdout.split("\n") if line.startswith('{"')]

    def _add_structures(self, plugin: Optional[Path]) -> None:
        """Each plugin is listed alone, so that a bad one is named."""
        for entry in self._ask("list", *(["--plugin", str(plugin)] if plugin else [])):
            if (entry["source"] == "plugin") != (plugin is not None):
                continue
            if earlier := self.find(entry["name"]):
                raise UsageError(f"{plugin} and {earlier.file} both define {earlier.name}")
            self.structures[fold(entry["name"])] = Structure(
                entry["name"], entry["kind"], frozenset(entry["traits"]), frozenset(entry["ops"]),
                entry["bytes_per_key"], plugin, file_digest(plugin) if plugin else None)

    def find(self, name: str) -> Optional[Structure]:
        return self.structures.get(fold(name))

    def __getitem__(self, name: str) -> Structure:
        return self.structures[fold(name)]

    @property
    def cpus(self) -> int:
        return max(1, int(self.topology["usable_cpus"]))

    @property
    def memory(self) -> int:
        """What a batch may plan on: less than vcas-bench allows, as the free amount wavers."""
        return int(0.8 * self.topology["memory_available"])

    def check_unchanged(self) -> None:
        files = {each.file: each.digest for each in self.structures.values() if each.file}
        for path, digest in [(self.binary, self.digest), *files.items()]:
            if file_digest(path) != digest:
                raise Failure(f"{path} was rebuilt during the run, so the run stops here")

    def origin(self) -> Origin:
        topology = self.topology
        machine = {key: topology[key] for key in ("cpu_model", "sockets", "cores", "numa_nodes",
                                                  "thp", "simd")}
        machine.update(usable_cpus=self.cpus, node=os.environ.get("SLURMD_NODENAME"),
                       memory_gib=round(topology["memory_total"] / 2**30))
        details = {key: topology[key] for key in ("compiler", "allocator", "allocator_version",
                                                  "cpu_quota", "memory_limit")}
        details.update(system=f"{platform.system()} {platform.release()} {platform.machine()}",
                       commit=_commit(self.binary))
        return Origin(self.digest, machine, details)
