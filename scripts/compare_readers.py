#!/usr/bin/env python3
"""Compares fwave with independent readers on every recording in a folder.

Each recording is converted to CSV and held against wfdb, edfio, pyedflib, pydicom, sierraecg,
SciPy, h5py or NumPy. It is also converted to EDF+, which pyedflib, edfio and MNE must read back.

    pip install numpy scipy wfdb edfio pyedflib mne pydicom sierraecg h5py
    scripts/compare_readers.py target/release/fwave FOLDER
"""

import argparse
import base64
import csv
import json
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import edfio
import h5py
import mne
import numpy as np
import pydicom
import pyedflib
import scipy.io
import sierraecg
import wfdb

Channels = list[np.ndarray]
Reader = Callable[[Path], Channels]


def read_wfdb(path: Path) -> Channels:
    return wfdb.rdrecord(str(path.with_suffix("")), smooth_frames=False).e_p_signal


def read_edfio(path: Path) -> Channels:
    read = edfio.read_bdf if path.suffix.lower() == ".bdf" else edfio.read_edf
    return [signal.data for signal in read(path).signals]


def read_pyedflib(path: Path) -> Channels:
    with pyedflib.EdfReader(str(path)) as file:
        return [file.readSignal(index) for index in range(file.signals_in_file)]


def read_mne(path: Path) -> Channels:
    """One channel at a time, or MNE would resample them to one rate."""
    options = {"stim_channel": None, "exclude_after_unique": True, "verbose": "error"}
    channels = []
    for name in mne.io.read_raw_edf(path, **options).ch_names:
        raw = mne.io.read_raw_edf(path, include=[name], **options)
        per_volt = {"mV": 1e3, "µV": 1e6}.get(raw._orig_units[name], 1.0)
        channels.append(raw.get_data()[0] * per_volt)
    return channels


def read_pydicom(path: Path) -> Channels:
    """The groups that are as long as the first."""
    file = pydicom.dcmread(path)
    groups = [file.waveform_array(index).T for index in range(len(file.WaveformSequence))]
    return [lead for group in groups if group.shape[1] == groups[0].shape[1] for lead in group]


def read_sierraecg(path: Path) -> Channels:
    step = float(ElementTree.parse(path).find(".//{*}parsedwaveforms").attrib["resolution"])
    return [lead.samples * step for lead in sierraecg.read_file(str(path)).leads]


def channels_of(arrays: Iterable[np.ndarray]) -> Channels:
    """The largest array, with time along its longest axis."""
    matrix = np.atleast_2d(max(arrays, key=np.size).squeeze()).astype(float)
    return list(matrix if matrix.shape[0] < matrix.shape[1] else matrix.T)


def read_numpy(path: Path) -> Channels:
    loaded = np.load(path)
    return channels_of(loaded.values() if path.suffix == ".npz" else [loaded])


def read_h5py(path: Path) -> Channels:
    with h5py.File(path) as file:
        return channels_of(np.asarray(member) for member in file.values() if isinstance(member, h5py.Dataset))


def read_scipy(path: Path) -> Channels:
    if h5py.is_hdf5(path):
        return read_h5py(path)
    if not path.with_suffix(".info").exists():
        variables = list(scipy.io.loadmat(path, simplify_cells=True).values())
        fields = [field for value in variables if isinstance(value, dict) for field in value.values()]
        return channels_of(value for value in variables + fields if isinstance(value, np.ndarray))
    rows = [line.split("\t") for line in path.with_suffix(".info").read_text().splitlines()]
    scales = [(float(row[2]), float(row[3])) for row in rows if row[0].isdigit()]
    stored = scipy.io.loadmat(path)["val"]
    stored = np.where(stored == (0 if stored.dtype == np.uint8 else -32768), np.nan, stored)
    return [(row - base) / gain for row, (gain, base) in zip(stored, scales, strict=True)]


def read_text(path: Path) -> Channels:
    """A table without a header, less its empty columns and a first column that only rises."""
    lines = path.read_text().splitlines()
    if any(letter.isalpha() for letter in lines[0].replace("e", "")):
        raise ValueError("the table has a header")
    table = np.genfromtxt(lines, delimiter="," if "," in lines[0] else None).T
    return [column for column in table if not np.isnan(column).all() and not (np.diff(column) > 0).all()]


def read_muse(path: Path) -> Channels:
    leads = {
        lead.findtext("LeadID"): float(lead.findtext("LeadAmplitudeUnitsPerBit"))
        * np.frombuffer(base64.b64decode(lead.findtext("WaveFormData")), "<i2")
        for lead in ElementTree.parse(path).findall("Waveform[WaveformType='Rhythm']/LeadData")
    }
    i, ii = leads.pop("I"), leads.pop("II")
    return [i, ii, ii - i, -(i + ii) / 2, i - ii / 2, ii - i / 2, *leads.values()]


def read_aecg(path: Path) -> Channels:
    values = ElementTree.parse(path).find(".//{*}sequenceSet").findall(".//{*}value[{*}digits]")
    return [
        float(value.find("{*}scale").get("value")) * np.array(value.findtext("{*}digits").split(), float)
        for value in values
    ]


def read_ishne(path: Path) -> Channels:
    content = path.read_bytes()
    leads, offset = content[156], int.from_bytes(content[22:26], "little")
    nanovolts = np.frombuffer(content, "<i2", leads, 206)
    return list((np.frombuffer(content, "<i2", offset=offset).reshape(-1, leads) * (nanovolts / 1e3)).T)


# By the first word of fwave's name for the format. "NumPy" marks a few lines of this script.
READERS: dict[str, dict[str, Reader]] = {
    "WFDB": {"wfdb": read_wfdb},
    "EDF": {"edfio": read_edfio, "pyedflib": read_pyedflib},
    "BDF": {"edfio": read_edfio, "pyedflib": read_pyedflib},
    "DICOM": {"pydicom": read_pydicom},
    "Philips": {"sierraecg": read_sierraecg},
    "MATLAB": {"SciPy": read_scipy},
    "NumPy": {"NumPy": read_numpy},
    "HDF5": {"h5py": read_h5py},
    "CSV": {"NumPy": read_text},
    "Text": {"NumPy": read_text},
    "GE": {"NumPy": read_muse},
    "HL7": {"NumPy": read_aecg},
    "ISHNE": {"NumPy": read_ishne},
}
READERS_OF_EDF_OUTPUT: dict[str, Reader] = {"pyedflib": read_pyedflib, "edfio": read_edfio, "MNE": read_mne}


@dataclass
class Opened:
    """A recording as fwave sees it."""

    command: Callable[..., subprocess.CompletedProcess[str]]
    info: dict

    def samples(self, scratch: Path) -> Channels:
        by_rate = defaultdict(list)
        for channel in self.info["channels"]:
            by_rate[channel["rate_hz"]].append(channel["number"])
        columns = {}
        for numbers in by_rate.values():
            self.command("convert", scratch / "out.csv", "--channels", ",".join(map(str, numbers))).check_returncode()
            with open(scratch / "out.csv", newline="") as file:
                rows = [[cell or "nan" for cell in row[1:]] for row in csv.reader(file)][1:]
            columns.update(zip(numbers, np.array(rows, float).T, strict=True))
        return [columns[number] for number in sorted(columns)]


def open_with_fwave(program: Path, path: Path) -> Opened | str:
    """The recording, or why it was refused. The values do not depend on the rate that is given."""
    for flags in ([], ["--rate", "500"]):

        def command(name: str, *more: object, flags: list[str] = flags) -> subprocess.CompletedProcess[str]:
            return subprocess.run([program, name, path, *more, *flags], capture_output=True, text=True, check=False)

        result = command("info", "--json")
        if result.returncode == 0:
            return Opened(command, json.loads(result.stdout))
    return result.stderr.strip()


def worst_error(ours: Channels, theirs: Channels, steps: list[float]) -> float:
    """In quantisation steps; infinite if the shapes or the missing samples differ."""
    worst = 0.0 if len(ours) == len(theirs) else np.inf
    for own, other, step in zip(ours, theirs, steps, strict=False):
        if own.shape != other.shape or (np.isnan(own) != np.isnan(other)).any():
            return np.inf
        worst = max(worst, np.nanmax(np.abs(own - other), initial=0.0) / step)
    return worst


def compare_input(path: Path, opened: Opened, ours: Channels) -> dict[str, float | None]:
    """Each reader's difference from fwave, or None if it cannot be a reference for this file."""
    family = opened.info["format"].replace("+", " ").replace(",", " ").split()[0]
    steps = [channel["resolution"] or 1e-6 for channel in opened.info["channels"]]
    is_beyond_range = any("outside the header's digital range" in text for text in opened.info["warnings"])
    errors: dict[str, float | None] = {}
    for name, read in READERS.get(family, {}).items():
        try:
            # pyedflib clips such samples; edfio, like fwave, does not.
            clips = name == "pyedflib" and is_beyond_range
            errors[f"{family}: {name}"] = None if clips else worst_error(ours, read(path), steps)
        except Exception as error:  # noqa: BLE001 (each reader has its own way to refuse)
            print(f"note: {name} cannot read {path}: {error}")
            errors[f"{family}: {name}"] = None
    return errors or {f"{family}: no reader": None}


def compare_output(opened: Opened, ours: Channels, scratch: Path) -> dict[str, float | None]:
    """Other readers see a number for a missing sample, and the padding of the last data record."""
    path = scratch / "out.edf"
    opened.command("convert", path).check_returncode()
    signals = edfio.read_edf(path).signals
    steps = [(s.physical_max - s.physical_min) / (s.digital_max - s.digital_min) for s in signals]
    errors: dict[str, float | None] = {}
    for name, read in READERS_OF_EDF_OUTPUT.items():
        theirs = [np.where(np.isnan(own), np.nan, other[: len(own)]) for own, other in zip(ours, read(path), strict=True)]
        errors[f"EDF+ written: {name}"] = worst_error(ours, theirs, steps)
    rates = [channel["rate_hz"] for channel in opened.info["channels"]]
    if not np.allclose([signal.sampling_frequency for signal in signals], rates, rtol=1e-9):
        errors["EDF+ written: edfio"] = np.inf
    return errors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", type=Path, help="the fwave program")
    parser.add_argument("folder", type=Path, help="a folder of recordings")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    results: dict[str, list[float | None]] = defaultdict(list)
    seen: set[Path] = set()
    # Headers first, so that a record's other files are known when their turn comes.
    paths = sorted(arguments.folder.resolve().rglob("*"), key=lambda path: (path.suffix != ".hea", path))
    with tempfile.TemporaryDirectory() as scratch:
        for path in paths:
            if path.is_dir() or (path in seen and path.suffix != ".hea"):
                continue
            opened = open_with_fwave(arguments.program, path)
            if isinstance(opened, str):
                print(f"refused: {opened}")
                continue
            files = [Path(file) for file in opened.info["files"]]
            if files[0] in seen and files[0] != path:
                continue
            seen.update(files)
            ours = opened.samples(Path(scratch))
            errors = compare_input(files[0], opened, ours) | compare_output(opened, ours, Path(scratch))
            for name, error in errors.items():
                results[name].append(error)
                if error is not None and error > 1:
                    print(f"DIFFERS: {path}: {name}: {error:.3g} steps")
    print(f"\n{'Comparison':<26}{'Files':>6}{'No reference':>14}{'Worst, in steps':>17}")
    for name, errors in sorted(results.items()):
        known = [error for error in errors if error is not None]
        print(f"{name:<26}{len(known):>6}{len(errors) - len(known):>14}{max(known, default=0):>17.2g}")
    return int(any(error is not None and error > 1 for errors in results.values() for error in errors))


if __name__ == "__main__":
    sys.exit(main())
