"""The whole `rotor` analysis of the two-disc example, beside a Campbell diagram in ROSS."""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from shaftfe.analysis.runner import solve
from shaftfe.case import RunupOptions, load_example
from verification.benchmarks.timing import THREADS, best_of
from verification.peers.ross_link import ask_ross, described

LEAST_RATIO = 15


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peers", action="store_true", help="leave out ROSS")
    options = parser.parse_args(argv)
    two_discs = load_example("two_discs")
    mounted = load_example("supercritical").replace(runup=RunupOptions(acceleration="1000 rpm/s"))
    ours = best_of(lambda: solve(two_discs, ["rotor"]))
    print(f"rotor, two_discs: {ours:.3f} s")
    print(f"rotor, supercritical (four damping laws): {best_of(lambda: solve(mounted, ['rotor']), 5):.3f} s")
    print(f"runup, supercritical at 1000 rpm/s: {best_of(lambda: solve(mounted, ['runup']), 5):.3f} s")
    if options.no_peers:
        return 0
    # The same range of speed as shaftfe's diagram.
    timing = {"top_speed": 5 * two_discs.loads.speed, "speeds": 50, "repeats": 2}
    question = described(two_discs, 24) | timing
    theirs = min(min(ask_ross(question, environment=threads)[0]) for threads in THREADS.values())
    print(f"ROSS 2.3.0, warm Campbell diagram of two_discs, 50 speeds, 24 elements: {theirs:.2f} s")
    print(f"shaftfe is {theirs / ours:.0f} times as fast (target: at least {LEAST_RATIO})")
    return int(theirs < LEAST_RATIO * ours)


if __name__ == "__main__":
    raise SystemExit(main())
