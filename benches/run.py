#!/usr/bin/env python3
"""Times each benchmark beside its peers, in one run, and prints the tables of docs/performance.md.

A ratio is the peer's CPU time over tadka's, so above 1 tadka is faster. A peer that is not
installed is reported as missing.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from statistics import geometric_mean

from chart import bar_chart
from peers import LANGUAGES, Missing, compiler_input, peers_of

HERE = Path(__file__).resolve().parent


@dataclass
class Timing:
    seconds: float
    megabytes: float
    output: bytes

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:.0f} MB"


@dataclass
class Row:
    """One benchmark beside one peer. `theirs` is why not, if the peer could not run."""

    language: str
    name: str
    ours: Timing
    peer: str
    theirs: Timing | str


def measure(command: list[str], stdin: Path, scratch: Path) -> Timing:
    # GNU time reports the peak, since a child of this process would inherit Python's own.
    peak, output = scratch / "peak", scratch / "output"
    with stdin.open("rb") as given, output.open("wb") as written:
        timed = ["/usr/bin/time", "-f", "%M", "-o", str(peak), *command]
        child = subprocess.Popen(timed, stdin=given, stdout=written, stderr=subprocess.DEVNULL, cwd=scratch)
        _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        raise SystemExit(f"{command[0]} ended with status {child.returncode}")
    return Timing(usage.ru_utime + usage.ru_stime, int(peak.read_text()) / 1024, output.read_bytes())


def race(source: Path, tadka: Path, runs: int, scratch: Path) -> list[Row]:
    stdin = source.with_suffix(".in") if source.with_suffix(".in").exists() else Path(os.devnull)

    def best(command: list[str]) -> Timing:
        return min((measure(command, stdin, scratch) for _ in range(runs)), key=lambda timing: timing.seconds)

    subprocess.run([tadka, "build", compiler_input(source, scratch), "-o", scratch / "program"], check=True)
    ours = best([str(scratch / "program")])
    if ours.output != source.with_suffix(".out").read_bytes():
        raise SystemExit(f"{source.name} printed a wrong result")
    rows = []
    for peer in peers_of(source):
        theirs: Timing | str
        try:
            theirs = best(peer.prepare(source, scratch))
            if peer.prints_alike and theirs.output != ours.output:
                theirs = "computes another result"
        except Missing as missing:
            theirs = f"missing: {missing}"
        rows.append(Row(LANGUAGES[source.suffix], source.stem, ours, peer.name, theirs))
    return rows


def report(rows: list[Row]) -> dict[str, float]:
    """Prints both tables, and returns the geometric means by language and peer."""
    ratios: dict[str, list[float]] = defaultdict(list)
    print("| Benchmark | tadka | Beside each peer |\n|---|--:|---|")
    for (language, name), group in groupby(rows, key=lambda row: (row.language, row.name)):
        peers = []
        for row in group:
            if isinstance(row.theirs, str):
                peers.append(f"{row.peer}: {row.theirs}")
                continue
            ratio = row.theirs.seconds / row.ours.seconds
            ratios[f"{language} against {row.peer}"].append(ratio)
            peers.append(f"**{ratio:.2f}×** {row.peer} ({row.theirs})")
        print(f"| {language} `{name}` | {row.ours} | {'; '.join(peers)} |")
    print("\n| Comparison | Geometric mean | Worst |\n|---|--:|--:|")
    for comparison, each in ratios.items():
        print(f"| {comparison} | {geometric_mean(each):.2f}× | {min(each):.2f}× |")
    return {comparison: geometric_mean(each) for comparison, each in ratios.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", type=Path, help="benchmarks (default: all)")
    parser.add_argument("--tadka", type=Path, help="the compiler (default: make a release build)")
    parser.add_argument("--runs", type=int, default=3, help="keep the best of this many (default: %(default)s)")
    parser.add_argument("--chart", type=Path, help="draw the geometric means in this SVG file")
    options = parser.parse_args()
    if options.tadka is None:
        subprocess.run(["cargo", "build", "--release"], cwd=HERE.parent, check=True)
    tadka = (options.tadka or HERE.parent / "target/release/tadka").resolve()

    rows = []
    for source in options.sources or [path for suffix in LANGUAGES for path in sorted(HERE.glob(f"*/*{suffix}"))]:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                rows += race(source.resolve(), tadka, options.runs, Path(scratch))
            except Missing as missing:
                print(f"{source.name} cannot be built; missing: {missing}", file=sys.stderr)
    means = report(rows)
    if options.chart:
        options.chart.write_text(bar_chart(means))


if __name__ == "__main__":
    main()
