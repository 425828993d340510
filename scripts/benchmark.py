#!/usr/bin/env python3
"""Time fwave's methods beside scikit-learn's FastICA and python-picard, on one thread.

    pip install numpy scipy wfdb scikit-learn python-picard
    cargo build --release
    scripts/benchmark.py FOLDER

FOLDER holds 12-lead WFDB records of 10 s at 500 Hz, such as those of the Chapman-Shaoxing
database. The tables go to standard output, in Markdown.

fwave's times are the `timing_ms` of `fwave separate --json`: a first call in a new process, on
all twelve leads. On a busy machine, the CPU time of the whole process stands in if it is less.
The Python times are the CPU times of calls in a warm process, on the eight independent leads,
already filtered. Each is the least of a few repeats, and each table gives medians over its inputs.
"""

import os

# The libraries read these when they are imported.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import argparse
import json
import platform
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median

import numpy as np
import wfdb
from numpy.typing import NDArray
from picard import picard
from scipy import signal
from sklearn.decomposition import FastICA

Array = NDArray[np.float64]

RATE_HZ = 500
SAMPLES = 5000
LEADS = ["I", "II", "III", "AVR", "AVL", "AVF", "V1", "V2", "V3", "V4", "V5", "V6"]
INDEPENDENT = [0, 1, 6, 7, 8, 9, 10, 11]
METHODS = ["ksp", "robustica", "cfastica", "com2-sobi", "negentropy"]
BASELINE = "scikit-learn FastICA"
LIBRARIES: dict[str, Callable[[Array], Array]] = {
    BASELINE: lambda x: FastICA(whiten="unit-variance", random_state=0).fit_transform(x.T).T,
    "python-picard": lambda x: picard(x, random_state=0)[2],
}
MANY_CHANNELS = 64
TABLES = ["leads", "long", "mixtures", "people", "maps", "full-rank"]
NOISE_MV, F_WAVES_MV = 0.01, 0.04


@dataclass
class Case:
    """The same signals as a file for fwave and as an array for Python."""

    file: Path
    signals: Array
    flags: Sequence[str] = ()
    truth: Array | None = None


@dataclass
class Results:
    """One method's, with an entry for each case."""

    milliseconds: list[float] = field(default_factory=list)
    accuracy: list[float] = field(default_factory=list)
    converged: list[bool] = field(default_factory=list)


def band_pass(signals: Array) -> Array:
    sections = signal.butter(4, [0.5, 40], "bandpass", fs=RATE_HZ, output="sos")
    return signal.sosfiltfilt(sections, signals, padtype="even", padlen=3 * RATE_HZ)


def read_records(folder: Path, count: int) -> list[tuple[Path, Array]]:
    """The first usable records, each with its twelve leads."""
    records = []
    for header in sorted(folder.rglob("*.hea")):
        name = str(header.with_suffix(""))
        facts = wfdb.rdheader(name)
        names = [lead.upper() for lead in facts.sig_name or []]
        if (names, facts.fs, facts.sig_len) == (LEADS, RATE_HZ, SAMPLES):
            leads = wfdb.rdrecord(name).p_signal.T
            if np.all(leads.std(axis=1) > 0):
                records.append((header, leads))
        if len(records) == count:
            break
    return records


def write_record(file: Path, signals: Array, names: list[str]) -> Path:
    count = len(names)
    wfdb.wrsamp(file.name, RATE_HZ, ["mV"] * count, names, p_signal=signals.T, fmt=["32"] * count,
                write_dir=str(file.parent))
    return file.with_suffix(".hea")


def longer(leads: Array, file: Path) -> Case:
    """A record played forwards and backwards until it is ten times as long."""
    leads = np.hstack([leads, leads[:, ::-1]] * 5)
    return Case(write_record(file, leads, LEADS), band_pass(leads[INDEPENDENT]), ["--from", "0", "--to", "100"])


def peoples_leads(records: list[tuple[Path, Array]], count: int, random: np.random.Generator) -> Array:
    """One lead from each of several people, whose hearts are independent."""
    people = random.choice(len(records), count, replace=False)
    return band_pass(np.array([records[person][1][random.choice(INDEPENDENT)] for person in people]))


def simulated_sources(count: int, random: np.random.Generator) -> Array:
    """White noise: one source uniform, and the others Laplacian."""
    return np.vstack([random.uniform(-1, 1, SAMPLES), random.laplace(size=(count - 1, SAMPLES))])


def known_mixture(draw_sources: Callable[[np.random.Generator], Array], seed: int, folder: Path) -> Case:
    random = np.random.default_rng(seed)
    truth = draw_sources(random)
    mixed = random.normal(size=(len(truth), len(truth))) @ (truth / truth.std(axis=1, keepdims=True))
    names = [f"mix{number}" for number in range(1, len(truth) + 1)]
    return Case(write_record(folder / f"mixture-{seed}", mixed, names), mixed, ["--no-filter"], truth)


def body_surface_map(leads: Array, channels: int, seed: int, folder: Path) -> Case:
    """One person's leads, with simulated f-waves added, mixed onto many noisy electrodes."""
    random = np.random.default_rng(seed)
    seconds = np.arange(SAMPLES) / RATE_HZ
    phase = 2 * np.pi * random.uniform(5, 8) * seconds + 2 * np.sin(2 * np.pi * 0.1 * seconds)
    waves = sum(np.sin(harmonic * phase) / harmonic for harmonic in (1, 2, 3))
    hybrid = leads[INDEPENDENT] + F_WAVES_MV * random.normal(size=(8, 1)) * waves / np.std(waves)
    mixed = random.normal(size=(channels, 8)) @ hybrid / np.sqrt(8) + NOISE_MV * random.normal(size=(channels, SAMPLES))
    names = [f"E{number}" for number in range(1, channels + 1)]
    return Case(write_record(folder / f"map-{channels}-{seed}", mixed, names), band_pass(mixed), (), np.atleast_2d(waves))


def children_cpu_ms() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return 1000 * (usage.ru_utime + usage.ru_stime)


def accuracy(sources: Array, truth: Array | None) -> float:
    """The mean correlation of each true source with its best match; with no truth, the highest
    spectral concentration of any source."""
    if truth is not None:
        return float(np.abs(np.corrcoef(truth, sources)[: len(truth), len(truth) :]).max(axis=1).mean())
    hz, power = signal.welch(sources, RATE_HZ, "hamming", 2048, 1024, 4096, detrend=False)
    peaks = hz[np.where((hz >= 3) & (hz <= 12), power, 0).argmax(axis=1), np.newaxis]
    inside = (hz >= 0.82 * peaks) & (hz <= 1.17 * peaks)
    return float(((power * inside).sum(axis=1) / power.sum(axis=1)).max())


@dataclass
class Bench:
    program: Path
    repeats: int
    scratch: Path

    def run_library(self, name: str, case: Case) -> tuple[float, Array, bool]:
        seconds = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for _ in range(self.repeats):
                started = time.process_time()
                sources = LIBRARIES[name](case.signals)
                seconds.append(time.process_time() - started)
                if seconds[-1] > 1:
                    break
        return 1000 * min(seconds), sources, not any("converge" in str(note.message) for note in caught)

    def run_fwave(self, method: str, case: Case) -> tuple[float, Array, bool]:
        table = self.scratch / "sources.csv"
        table.unlink(missing_ok=True)
        command = [self.program, "separate", case.file, "--method", method, "--json", *case.flags]
        reports, cpu_ms = [], []
        for export in [["--csv", table]] + [[]] * (self.repeats - 1):
            started = children_cpu_ms()
            done = subprocess.run(command + export, capture_output=True, text=True, check=False)
            cpu_ms.append(children_cpu_ms() - started)
            if done.returncode:
                sys.exit(done.stderr.strip())
            reports.append(json.loads(done.stdout))
            if cpu_ms[-1] > 2000:
                break
        stage = "total" if method == "auto" else "separate"
        return (
            min(*cpu_ms, *(report["timing_ms"][stage] for report in reports)),
            np.loadtxt(table, delimiter=",", skiprows=1, encoding="utf-8-sig").T[1:],
            all(source["converged"] for source in reports[0]["sources"]),
        )

    def measure(self, cases: Iterable[Case], methods: list[str]) -> dict[str, Results]:
        """Takes the methods in turn on each case, so that a busy moment slows them all."""
        results = {name: Results() for name in methods}
        for case in cases:
            print(f"\r{case.file.name:40}", end="\r", file=sys.stderr)
            for name, result in results.items():
                run = self.run_library if name in LIBRARIES else self.run_fwave
                milliseconds, sources, converged = run(name, case)
                result.milliseconds.append(milliseconds)
                result.accuracy.append(accuracy(sources, case.truth))
                result.converged.append(converged)
        return results


def print_table(title: str, measure: str, results: dict[str, Results],
                shorter: dict[str, Results] | None = None) -> None:
    baseline = results.get(BASELINE)
    heads = ["Method", "Time (ms)", "Times as fast as scikit-learn", measure, "Converged"]
    heads += ["Times the time of 5000 samples"] * bool(shorter)
    print(f"\n### {title}\n\n| {' | '.join(heads)} |\n|---|{'---:|' * (len(heads) - 1)}")
    for name, result in results.items():
        label = {"auto": "`auto`, filter to measures"}.get(name, name if name in LIBRARIES else f"`{name}`")
        milliseconds = median(result.milliseconds)
        cells = [label, f"{milliseconds:.2f}", f"{median(baseline.milliseconds) / milliseconds:.1f}" if baseline else "",
                 f"{median(result.accuracy):.3f}", f"{sum(result.converged)} of {len(result.converged)}"]
        if shorter:
            pairs = zip(result.milliseconds, shorter[name].milliseconds)
            cells.append(f"{median(long / short for long, short in pairs):.1f}")
        print(f"| {' | '.join(cells)} |", flush=True)


def processor() -> str:
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    return next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="searched, with its subfolders, for records")
    parser.add_argument("--program", type=Path, default=Path(__file__).resolve().parents[1] / "target/release/fwave")
    parser.add_argument("--records", type=int, default=40, help="inputs of the first table; the others take fewer")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES, help="full-rank takes minutes")
    arguments = parser.parse_args()
    if min(arguments.records, arguments.repeats) < 1:
        parser.error("--records and --repeats must be at least 1")
    if not arguments.program.is_file():
        parser.error(f"{arguments.program} does not exist. Run `cargo build --release`, or give --program")
    records = read_records(arguments.folder, max(arguments.records, MANY_CHANNELS))
    if not records:
        parser.error(f"{arguments.folder} has no 12-lead WFDB record of 10 s at 500 Hz. Give another folder")
    timed = records[: arguments.records]
    print(f"{processor()}, one thread; scikit-learn {version('scikit-learn')}, python-picard {version('python-picard')}.")

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        bench = Bench(arguments.program.resolve(), arguments.repeats, scratch)
        real, everything = None, [*LIBRARIES, *METHODS, "auto"]
        if "leads" in arguments.tables:
            real = bench.measure((Case(file, band_pass(leads[INDEPENDENT])) for file, leads in timed), everything)
            print_table("Real records, 5000 samples", "Best concentration", real)
        if "long" in arguments.tables:
            long = (longer(leads, scratch / f"long-{file.stem}") for file, leads in timed[: max(len(timed) // 5, 1)])
            print_table("Ten times the samples", "Best concentration", bench.measure(long, everything), real)
        few = max(len(timed) // 8, 1)
        for table, title, people, count, draw in [
            ("mixtures", "8 people's leads", 8, 4 * few, partial(peoples_leads, records, 8)),
            ("mixtures", "64 simulated sources", 0, few, partial(simulated_sources, MANY_CHANNELS)),
            ("people", "64 people's leads", MANY_CHANNELS, few, partial(peoples_leads, records, MANY_CHANNELS)),
        ]:
            if table not in arguments.tables:
                continue
            if len(records) < people:
                print(f"\nMixtures of {title}: skipped, as the folder has only {len(records)} records.")
                continue
            results = bench.measure((known_mixture(draw, seed, scratch) for seed in range(count)), [*LIBRARIES, *METHODS])
            print_table(f"Mixtures of {title}, 5000 samples", "Correlation with the truth", results)
        for channels in (64, 252) if {"maps", "full-rank"} & {*arguments.tables} else ():
            maps = [body_surface_map(leads, channels, seed, scratch) for seed, (_, leads) in enumerate(timed[:few])]
            measure = "Correlation with the f-waves"
            if "maps" in arguments.tables:
                print_table(f"Maps of {channels} channels", measure, bench.measure(maps, [BASELINE, *METHODS, "auto"]))
            if "full-rank" in arguments.tables:
                whole = (replace(case, flags=["--rank", str(channels)]) for case in maps)
                print_table(f"Maps of {channels} channels, at full rank", measure, bench.measure(whole, METHODS))


if __name__ == "__main__":
    main()
