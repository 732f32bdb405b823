"""The section `symmetry` of the benchmark: the full groups of the stored codes, and proofs under groups."""

import csv
import functools
import json
from pathlib import Path

from benchmark_tools import flags, row, timed, whole_process

RESULTS = Path(__file__).parents[1] / "results"
PROOFS = [((2, 7, 3, 4), "singer"), ((2, 8, 3, 4), "singer"), ((2, 8, 4, 4), "singer-normalizer")]


def symmetry(quick: bool) -> None:
    """The memory is that of the larger of the two processes."""
    row("symmetry", "words", "order", "s", "MB")
    with (RESULTS / "codes.csv").open(encoding="utf-8") as file:
        codes = [it for it in csv.DictReader(file) if int(it["size"]) <= (10**4 if quick else 4 * 10**5)]
    whole_process(["symmetry", str(RESULTS / codes[0]["file"])])  # compiles
    for code in codes:
        command = ["symmetry", str(RESULTS / code["file"]), "--json"]
        seconds, (output, peak) = timed(functools.partial(whole_process, command), runs=1)
        row(code["file"], code["size"], json.loads(output)["group_order"], seconds, peak // 10**6)
    row("find --prove", "words", "at most", "s")
    for case, group in PROOFS:
        command = ["find", *flags(case), "--group", group, "--prove", "--json"]
        seconds, (output, _) = timed(functools.partial(whole_process, command), runs=3, within=60)
        row(f"{case} {group}", *(json.loads(output)[it] for it in ("size", "upper_under_group")), seconds)
