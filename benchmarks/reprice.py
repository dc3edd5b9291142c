"""`reprice` against a plain csv copy of the same file: python -m benchmarks.reprice [--rows N].

Each run is a process of its own, start-up included. Times are CPU seconds, which other work on the
machine disturbs less than it does the clock. Each is the best of three, but for the last row's.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

MANAGE = [sys.executable, str(Path(__file__).resolve().parent.parent / "manage.py")]
COPY = """
import csv, sys
with open(sys.argv[1], newline="") as source, open(sys.argv[2], "w", newline="") as target:
    csv.writer(target).writerows(csv.reader(source))
"""
REPEATS = 3
ONE = ["--date", "2024-08-01"]
TWO = ["--date", "2023-08-01", "--against", "2024-08-01"]
# Class, meter, share of accounts, and median gallons a quarter.
KINDS = [
    ("residential", "5/8", 800, 12_000),
    ("residential", "3/4", 70, 14_000),
    ("residential", "1", 40, 18_000),
    ("commercial", "5/8", 35, 10_000),
    ("commercial", "1", 25, 30_000),
    ("commercial", "1-1/2", 14, 70_000),
    ("commercial", "2", 12, 130_000),
    ("commercial", "4", 3, 500_000),
    ("commercial", "6", 1, 1_200_000),
]
Meter = Callable[[float, int], str]


def in_hundreds(gallons: float, number: int) -> str:
    return str(round(gallons / 100) * 100)


def all_distinct(gallons: float, number: int) -> str:
    return str(number)


def write_accounts(path: Path, rows: int, meter: Meter) -> None:
    chance = random.Random(1)
    weights = [share for _class, _size, share, _median in KINDS]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["account", "class", "service", "meter", "usage"])
        for number in range(rows):
            kind, size, _share, median = chance.choices(KINDS, weights)[0]
            service = chance.choices(("both", "water", "sewer"), (88, 9, 3))[0]
            usage = meter(median * chance.lognormvariate(0, 0.7), number)
            writer.writerow([f"A{number:08}", kind, service, size, usage])


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(command: list[str], folder: Path) -> Cost:
    environment = os.environ | {"BILLINGSITE_DATA_DIR": str(folder), "DATABASE_URL": ""}
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        _pid, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {' '.join(command)}")
    peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(used.ru_utime + used.ru_stime, peak / 2**20)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    cases = [
        ("hundreds of gallons", in_hundreds, rows // 10, [ONE]),
        ("hundreds of gallons", in_hundreds, rows, [ONE, TWO]),
        ("all distinct", all_distinct, rows // 10, [ONE]),
        ("all distinct", all_distinct, rows, [ONE]),
    ]
    print("| usages | rows | schedules | copy, s | reprice, s | ratio | peak MB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory(prefix="billingsite-bench-") as scratch:
        folder = Path(scratch)
        source, target = folder / "accounts.csv", str(folder / "priced.csv")
        run([*MANAGE, "load_rates"], folder)
        for name, meter, count, dates in cases:
            write_accounts(source, count, meter)
            for sides, options in enumerate(dates, 1):
                plain = [sys.executable, "-c", COPY, str(source), target]
                command = [*MANAGE, "reprice", "harford-md", str(source), *options, "-o", target, "-v0"]
                repeats = 1 if meter is all_distinct and count == rows else REPEATS
                pairs = [(run(plain, folder), run(command, folder)) for _ in range(repeats)]
                copy, cost = map(min, zip(*pairs, strict=True))
                print(
                    f"| {name} | {count:,} | {sides} | {copy.seconds:.2f} | {cost.seconds:.2f} "
                    f"| {cost.seconds / copy.seconds:.1f} | {cost.megabytes:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
