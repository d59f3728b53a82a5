"""The entry point: picks the action, and turns every expected failure into a message."""

import argparse
import errno
import signal
import sys
from pathlib import Path
from typing import TextIO

from rich.console import Console

from . import options as command_line
from .common.errors import Failure, UsageError
from .common.values import suggest
from .running.store import Run
from .workloads import workload

_RESUME = "The trials so far are saved, and the same command resumes."


def _console(stream: TextIO) -> Console:
    """Names come from users, so nothing in the text is markup."""
    return Console(file=stream, markup=False, emoji=False, highlight=False, soft_wrap=True,
                   width=None if stream.isatty() else 150)


def _existing_run(name: str, results: Path) -> Run:
    for run in (Run(results / name), Run(Path(name))):
        if run.exists():
            return run
    known = [path.parent.name for path in sorted(results.glob("*/run.json"))]
    raise UsageError(f"there is no run {name} in {results}"
                     + (f"; {suggest(name, known)}" if known else ""))


def _act(options: argparse.Namespace, arguments: list[str], out: Console, log: Console) -> int:
    if options.list:
        for each in workload.select(options.figure, options.workload):
            out.print(f"{each.id:14} {each.title}")
        return 0

    # matplotlib takes a second to import, which --help and a typo should not cost.
    from .compare import compare
    from .session import Session, publish

    results = options.output / "results"
    if options.compare:
        old, new = (_existing_run(name, results) for name in options.compare)
        compare(old, new, options.figure, options.output / "plots", out)
        return 0
    if options.redraw:
        run = _existing_run(options.redraw, results)
        if not (known := list(run.figures())):
            raise Failure(f"{run.folder} has no figures yet")
        publish(run, options, workload.match_ids(options.figure or ["all"], known), out, log)
        return 0
    session = Session(options, out, log)
    if options.dry_run:
        return session.dry_run()
    if options.slurm and not options.slurm_task:
        return session.submit(arguments)
    return session.measure()


def main(arguments: list[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[attr-defined]
    log = _console(sys.stderr)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _act(command_line.parse(arguments), arguments, _console(sys.stdout), log)
    except Failure as failure:
        log.print(f"vcas-figures: {failure}")
        return failure.status
    except KeyboardInterrupt:
        log.print(f"vcas-figures: interrupted. {_RESUME}")
        return 128 + signal.SIGINT
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        log.print(f"vcas-figures: {error.filename or 'writing'}: {error.strerror}."
                  + (f" {_RESUME}" if full else ""))
        return Failure.status
