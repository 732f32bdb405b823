"""Adds finished runs of `find` to results/, and remakes its tables and its picture.

Every run is listed in runs.csv, the failures too. A run's code is kept if it is the largest of its case.
A command repeats its run only with the same version of the search, so each row names a commit.
"""

import argparse
import csv
import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import lexicode
from lexicode.grassmannian.space import ORDERS
from lexicode.storage.code import contents

RESULTS = Path(__file__).parents[1] / "results"

_BESIDE_MRD = "; it holds a lifted MRD code"
_NUMBERS = {*"qnkd", "size", "random_seed", "steps", "seconds"}

Row = dict[str, Any]


def read_rows(name: str) -> list[Row]:
    if not (RESULTS / name).exists():
        return []
    with (RESULTS / name).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [{key: int(text) if key in _NUMBERS else text for key, text in row.items()} for row in rows]


def write_rows(name: str, rows: list[Row]) -> None:
    with (RESULTS / name).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def case_of(row: Row) -> tuple[int, ...]:
    return tuple(row[name] for name in "qnkd")


def name_of(row: Row) -> str:
    return "({},{},{},{})".format(*case_of(row))


def latest_commit() -> str:
    """The last one that changed the package."""
    command = ["git", "log", "-1", "--format=%h", "--", "lexicode"]
    return subprocess.check_output(command, cwd=RESULTS.parent, text=True).strip()


def run_row(path: Path, code: lexicode.Code, commit: str) -> Row:
    record = contents(code)[1]
    if record.method != "found" or record.settings["group"] or not record.complete:
        sys.exit(f"{path} is not a finished run of find from nothing")
    return {
        **{name: getattr(code, name) for name in "qnkd"},
        "size": len(code),
        "random_seed": record.settings["random_seed"],
        "steps": record.position,
        "seconds": round(record.seconds),
        "commit": commit,
    }


def is_repeat(run: Row, earlier: Row) -> bool:
    return all(run[name] == earlier[name] for name in run if name != "seconds")


def replaces(run: Row, has_group: bool, kept: Row | None) -> bool:
    """Of two codes of equal size, keep one with a certificate, and otherwise the easier one to repeat."""
    if not kept:
        return True
    if run["size"] != kept["size"]:
        return bool(run["size"] > kept["size"])
    if has_group != kept["file"].endswith(".json"):
        return has_group
    is_from_another_version = run["commit"] != kept["commit"]
    return bool(is_from_another_version or run["steps"] < kept["steps"])


def keep_code(path: Path, code: lexicode.Code, run: Row) -> Row:
    """Store the code, as a certificate if it has a group, and return its row of codes.csv."""
    if not lexicode.verify(code):
        sys.exit(f"the verifier refused {path}")
    stem = "g{}_{}_{}_d{}".format(*case_of(run))
    for suffix in (".json", ".h5"):
        (RESULTS / stem).with_suffix(suffix).unlink(missing_ok=True)
    target = (RESULTS / stem).with_suffix(".json" if len(code.generators) else ".h5")
    if target.suffix == ".json":
        lexicode.export(code, target, certificate=True)
    else:
        code.save(target)
    record = contents(code)[1]
    flags = "-q {} -n {} -k {} -d {}".format(*case_of(run))
    return {
        **{name: run[name] for name in (*"qnkd", "size", "random_seed", "steps", "commit")},
        "file": target.name,
        "command": f"lexicode find {flags} --random-seed {run['random_seed']} --steps {run['steps']}",
        "made": record.story + _BESIDE_MRD * bool(record.seed_size),
        **{f"{order}_lexicode": len(lexicode.search(*case_of(run), order)) for order in ORDERS},
    }


def in_brief(story: str) -> str:
    """The first step of a story, without the group's family, and whether other steps followed."""
    first, *later = story.removesuffix(_BESIDE_MRD).split(", then ")
    start = "expurgated MRD code, " if "Gabidulin" in first else "MRD code, " * story.endswith(_BESIDE_MRD)
    first = re.sub(r"orbits of a (group of order \d+) .*", rf"{start}\1", first)
    return first + "; local search" * bool(later)


def table_of_codes(codes: list[Row]) -> list[str]:
    lines = [
        "| (q,n,k,d) | our size | published | upper bound | how it was made | code |",
        "| --- | --: | --: | --: | --- | --- |",
    ]
    for row in codes:
        limits = lexicode.bounds(*case_of(row))
        published = limits.published.lower if limits.published else None
        size = f"**{row['size']}**" if published and row["size"] > published else row["size"]
        link = f"[{Path(row['file']).suffix}]({row['file']})"
        cells = (name_of(row), size, published or "", limits.proved_upper, in_brief(row["made"]), link)
        lines.append(f"| {' | '.join(map(str, cells))} |")
    return lines


def table_of_runs(runs: list[Row]) -> list[str]:
    """The cases whose runs ended at different sizes. The runs must be sorted by case."""
    lines = ["| (q,n,k,d) | the size of each run (and its steps, in millions) |", "| --- | --- |"]
    for name, group in groupby(runs, key=name_of):
        largest_first = sorted(group, key=lambda run: (-run["size"], run["steps"]))
        if largest_first[0]["size"] > largest_first[-1]["size"]:
            outcomes = (f"{run['size']} ({run['steps'] / 10**6:.1f})" for run in largest_first)
            lines.append(f"| {name} | {', '.join(outcomes)} |")
    return lines


def replace_table(lines: list[str]) -> None:
    """Put the table in the page, in place of the one with the same heading."""
    page = RESULTS / "README.md"
    old_table = rf"{re.escape(lines[0])}\n(\|.*\n)*"
    text = re.sub(old_table, "\n".join(lines) + "\n", page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8")


def draw(codes: list[Row]) -> None:
    """A bar for each case with a published size: by how much ours differs from it."""
    traced = [(row, it.lower) for row in codes if (it := lexicode.bounds(*case_of(row)).published)]
    gains = [100 * (row["size"] / published - 1) for row, published in traced]
    figure = Figure((8, 0.3 * len(traced) + 1.2), layout="constrained")
    axes = figure.subplots()
    names = [name_of(row) for row, _ in traced]
    axes.barh(names, gains, height=0.6, color=["tab:blue" if gain > 0 else "tab:orange" for gain in gains])
    for place, ((row, published), gain) in enumerate(zip(traced, gains, strict=True)):
        label = f"{row['size']} against {published}" if gain else f"{published}, matched"
        axes.annotate(label, (max(gain, 0), place), (5, 0), textcoords="offset points", va="center")
    axes.axvline(0, color="black", linewidth=1)
    axes.set(xlim=(min(gains) - 0.3, 1.35 * max(gains) + 0.3), ylim=(len(traced) - 0.4, -0.6))
    axes.set_ylabel("(q,n,k,d)", labelpad=12)
    axes.set(xlabel="difference, in % of the published size")
    axes.set_title("Our codes against the best published sizes that we could trace")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(RESULTS / "sizes.png", dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", type=Path, metavar="RUN.h5")
    parser.add_argument("--commit", help="the version that made the runs (default: this one)")
    arguments = parser.parse_args()
    commit = arguments.commit or latest_commit()
    runs, codes = read_rows("runs.csv"), {case_of(row): row for row in read_rows("codes.csv")}
    for path in arguments.runs:
        code = lexicode.load(path)
        run = run_row(path, code, commit)
        runs = [earlier for earlier in runs if not is_repeat(run, earlier)] + [run]
        if replaces(run, len(code.generators) > 0, codes.get(case_of(run))):
            codes[case_of(run)] = keep_code(path, code, run)
    best = sorted(codes.values(), key=case_of)
    runs.sort(key=lambda run: (case_of(run), run["random_seed"]))
    write_rows("runs.csv", runs)
    write_rows("codes.csv", best)
    replace_table(table_of_codes(best))
    replace_table(table_of_runs(runs))
    draw(best)


if __name__ == "__main__":
    main()
