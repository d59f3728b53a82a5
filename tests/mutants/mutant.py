"""A mutant: one bug, as an edit of one source file."""

import re
from dataclasses import dataclass
from pathlib import Path


class StaleMutant(Exception):
    """The source no longer has exactly one place for the edit."""


@dataclass(frozen=True)
class Mutant:
    name: str
    path: str  # under structures/
    old: str  # matched whatever its white space
    new: str  # where "@" stands for the old text
    subject: str = "trees/btree/vcas_btree.c"  # the file that is built and checked
    variant: str = "sched"

    def mutated(self, root: Path) -> str:
        """The text of the file with the bug in it."""
        for path in (self.path, self.subject):
            if not (root / "structures" / path).is_file():
                raise StaleMutant(f"there is no structures/{path}")
        text = (root / "structures" / self.path).read_text()
        pattern = r"\s*".join(map(re.escape, re.findall(r"\w+|\S", self.old)))
        text, count = re.subn(pattern, lambda found: self.new.replace("@", found[0]), text)
        if count != 1:
            raise StaleMutant(f"structures/{self.path} has {self.old!r} {count} times, not once")
        return text
