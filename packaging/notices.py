#!/usr/bin/env python3
"""Print the licence notices of fwave and of everything that is linked into it."""
import argparse
import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NOTICE_WORDS = ("license", "licence", "copying", "notice", "copyright", "ofl", "ufl", "hack-regular.txt")
Package = dict[str, Any]


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_crates(target: str | None) -> list[Package]:
    tree = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", *(["--target", target] if target else []))
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages: list[Package] = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    return [package for package in packages if package["source"] and (package["name"], f"v{package['version']}") in linked]


def notices_of(package: Package) -> list[str]:
    folder = Path(package["manifest_path"]).parent
    files = sorted([*folder.glob("*"), *folder.glob("fonts/*"), *folder.glob("LICENSES/*")])
    named = [file for file in files if any(word in str(file.relative_to(folder)).lower() for word in NOTICE_WORDS)]
    return [file.read_text("utf-8", "replace").strip() for file in named if file.is_file()]


def section(title: str, text: str) -> str:
    return f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text.strip()}\n\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notices", nargs="*", metavar="TITLE=FILE", help="those of the system's libraries")
    parser.add_argument("--target", help="the system that fwave was built for, if it is not this one")
    arguments = parser.parse_args()
    files = [("fwave", str(ROOT / "LICENSE")), ("The Inter typeface", str(ROOT / "assets/fonts/LICENSE.txt"))]
    files += [(title, path) for title, _, path in (argument.partition("=") for argument in arguments.notices)]
    parts = [section(title, Path(path).read_text("utf-8", "replace")) for title, path in files]

    crates = linked_crates(arguments.target)
    listed = (f"{crate['name']} {crate['version']}: {crate['license']} ({', '.join(crate['authors']) or crate['repository']})" for crate in crates)
    standard = "The Rust standard library: MIT OR Apache-2.0 (The Rust Project Developers)"
    parts.append(section("Rust crates", "\n".join([standard, *listed])))
    users: dict[str, list[str]] = defaultdict(list)
    for crate in crates:
        for notice in notices_of(crate):
            users[notice].append(crate["name"])
    parts += [section(", ".join(names), notice) for notice, names in users.items()]
    sys.stdout.buffer.write("".join(parts).encode())


if __name__ == "__main__":
    main()
