"""What it costs to check a verdict: inside every match, and with the checker of `--proof`."""

import resource
import subprocess
import sys
import time
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from benchmarks.measuring import alone, header, row
from benchmarks.rules import with_rules

_SIZE = 25_000
# The kind of venue, how to generate it, whether zeros are allowed, and whether it has rules.
_CASES: tuple[tuple[str, dict[str, Any], bool, bool], ...] = (
    ("co-authored", {}, False, False),
    ("the article's model", {"single_authors": True}, True, False),
    ("zeros allowed, three rules", {}, True, True),
)


def checks(args: Namespace) -> None:
    """CPU seconds, for a match with no search: there the check's share is at its greatest."""
    header("Size", "Venue", "α at most", "Match", "Check inside", "Share", "Proof", "check.py")
    size = _SIZE // args.shrink
    for kind, *case in _CASES:
        row(f"{size:,}", kind, *alone(_checked, size, args.seed, *case).result)


def _checked(size: int, seed: int, options: dict[str, Any], zeros: bool, rules: bool) -> list[str]:
    from dataclasses import replace

    from cobra_matcher import match
    from cobra_matcher.stability import bisection, order
    from cobra_matcher.study.generating import generate
    from cobra_matcher.tables.output import write_files
    from cobra_matcher.tasks.proof import proof_of

    venue = replace(generate(size, size, seed=seed, **options), allow_zeros=zeros)
    venue = with_rules(venue, seed) if rules else venue
    inside = []

    def timed(*arguments: Any) -> None:
        began = time.process_time()
        order.verify(*arguments)
        inside.append(time.process_time() - began)

    started = time.process_time()
    with patch.object(bisection, "verify", timed):
        matching = match(venue, seed=seed, time_limit=0)
    matched = time.process_time()
    with TemporaryDirectory() as folder:
        proof = proof_of(venue, matching.assignment, matching.audit)
        write_files(folder, proof.files)
        writing = time.process_time() - matched
        subprocess.run([sys.executable, Path(folder, "check.py")], check=True, capture_output=True)
    used, check = resource.getrusage(resource.RUSAGE_CHILDREN), sum(inside)
    rest = matched - started - check
    times = f"{rest:.1f}", f"{check:.2f}", f"{check / rest:.1%}", f"{writing:.1f}"
    return [proof.claim.alpha_at_most or "no bound", *times, f"{used.ru_utime + used.ru_stime:.1f}"]
