"""The benchmarks run, at a size where their times mean nothing."""

import sys
from concurrent.futures import ThreadPoolExecutor

from benchmarks import measuring
from benchmarks.__main__ import main as benchmark
from cobra_matcher.cli import main


def test_the_benchmarks_print_their_tables(tmp_path, monkeypatch, capsys):
    assert main(["generate", "--papers", "30", "--output", str(tmp_path / "iclr2020")]) == 0
    # A new process for each figure would be most of this test's time.
    monkeypatch.setattr(measuring, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
    words = ["--shrink", "100", "--seeds", "1", "--data", str(tmp_path)]
    monkeypatch.setattr(sys, "argv", ["benchmarks", *words])
    benchmark()
    printed = capsys.readouterr()
    assert "Skipped iclr2018" in printed.err
    assert "| `iclr2020`, 6 | CoBRAPlus | stable |" in printed.out
    assert "| Solver | 50 × 50, every pair |" in printed.out
    assert "| tangled 250, 4 | 0 | stable |" in printed.out
    assert "| 250 | 100 | the article's model | 0 |" in printed.out
