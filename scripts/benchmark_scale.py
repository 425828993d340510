#!/usr/bin/env python3
"""Time fwave on a simulated day-long Holter and on a database, with its peak memory. Unix only.

    scripts/benchmark_scale.py target/release/fwave FOLDER_OF_RECORDINGS
"""
import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COPIES = 10


def measure(label: str, *command: str | Path) -> float:
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{label} failed: {' '.join(map(str, command))}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"| {label} | {seconds:.2f} s | {megabytes:.0f} MB |", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("recordings", type=Path, help="a folder of ten-second WFDB recordings")
    parser.add_argument("--hours", type=int, default=24, help="the Holter's length; an hour takes 43 MB of disk")
    arguments = parser.parse_args()
    fwave, hours = arguments.program, arguments.hours
    print("| Task | Time | Peak memory |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        holter, table = folder / "holter.edf", folder / "table.csv"
        measure(f"Simulate {hours} h of 12 leads at 500 Hz", fwave, "simulate", holter, "--duration", str(3600 * hours), "--no-truth")
        measure("Open it and analyse 10 s", fwave, "separate", holter, "--from", str(1800 * hours))
        measure("The same, hashing it for a session", fwave, "separate", holter, "--session", folder / "holter.ron")
        measure("Trend of the first hour", fwave, "trend", holter, "--to", "3600", "--csv", table)
        measure(f"Trend of all {hours} h", fwave, "trend", holter, "--csv", table)

        study = folder / "study"
        study.mkdir()
        for copy in range(COPIES):
            (study / str(copy)).symlink_to(arguments.recordings.resolve())
        count = COPIES * len(list(arguments.recordings.rglob("*.hea")))
        seconds = measure(f"Batch of {count} recordings", fwave, "batch", study, "--csv", table)
        rows = len(table.read_text("utf-8").splitlines()) - 1
        if rows != count:
            sys.exit(f"The batch's table has {rows} rows, not {count}, so its time does not count.")
        print(f"\n{count / seconds:.0f} recordings a second")


if __name__ == "__main__":
    main()
