"""Prints those of the arguments that this interpreter cannot import. A|B means either."""

import importlib
import sys


def importable(name: str) -> bool:
    try:
        importlib.import_module(name)
    except Exception:  # a module built for another NumPy or Python fails in any number of ways
        return False
    return True


if __name__ == "__main__":
    missing = [names for names in sys.argv[1:] if not any(map(importable, names.split("|")))]
    print(*missing)
    sys.exit(1 if missing else 0)
