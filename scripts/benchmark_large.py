"""The sections `large` and `reach` of the benchmark: whole commands, with their files, on large cases."""

import json
import signal
import subprocess
import sys
import threading
import time
from typing import Any
from unittest import mock

import numpy as np
from benchmark_tools import COMMAND, WORK, Case, flags, row, timed, whole_process

import lexicode
from lexicode.runs.loop import checkpoints

_KILL_FROM = 0.1  # the share of the candidates after which a search is killed


def _step(name: str, arguments: list[str]) -> tuple[float, int]:
    """Run a command and print its row. Return its seconds and its peak memory."""
    seconds, (output, peak) = timed(lambda: whole_process([*arguments, "--json"]), runs=1)
    row(name, json.loads(output)["size"], seconds, peak // 10**6)
    return seconds, peak


def _compile_for(case: Case) -> None:
    """A large case needs kernels with wider integers, so rehearse the start of this very case."""
    path = str(WORK / "rehearsal.h5")
    for arguments in (["search", *flags(case), "-o", path, "--force"], ["resume", path]):
        subprocess.run([*COMMAND, *arguments, "--time-limit", "1"], capture_output=True, check=False)
    whole_process(["verify", path])


def _search_and_kill(case: Case, path: str) -> None:
    began, done = time.perf_counter(), 0.0
    arguments = ["search", *flags(case), "-o", path]
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL) as doomed:
        while done < _KILL_FROM and doomed.poll() is None:
            time.sleep(10)
            kept = json.loads(whole_process(["info", "--json", path])[0])
            done = kept["position"] / kept["total"]
        doomed.send_signal(signal.SIGKILL)
    row(f"killed at {done:.0%}", kept["size"], time.perf_counter() - began)


def _saving_share(case: Case) -> None:
    """The search waits for its first and last saves. The others are written while it goes on."""
    seconds = {True: 0.0, False: 0.0}

    def timed_write(*arguments: Any, write: Any = checkpoints.write_words, **options: Any) -> None:
        is_waited_for = threading.current_thread() is threading.main_thread()
        seconds[is_waited_for] += timed(lambda: write(*arguments, **options), runs=1)[0]

    with mock.patch.object(checkpoints, "write_words", timed_write):
        whole, _ = timed(lambda: lexicode.search(*case, checkpoint=WORK / "saved.h5", progress=False), runs=1)
    for name, is_waited_for in (("waited for", True), ("in the background", False)):
        row(name, seconds[is_waited_for], f"{seconds[is_waited_for] / whole:.1%}")
    row("the whole search", whole)


def large(quick: bool) -> None:
    """What verifying and saving cost, beside the search. Run it first: a child's peak starts from ours."""
    cases = [(2, 10, 5, 4)] if quick else [(2, 11, 5, 4), (2, 12, 5, 4)]
    path = str(WORK / "large.h5")
    for case in cases:
        _compile_for(case)
        row(case, "words", "seconds", "peak MB")
        searching = _step("search", ["search", *flags(case), "-o", path, "--force"])
        verifying = _step("verify", ["verify", path])
        row("verify over search", "", *(f"{it:.2f}" for it in np.divide(verifying, searching)))
    row(f"saves of {cases[-1]}", "seconds", "share")
    _saving_share(cases[-1])


def reach(quick: bool) -> None:
    """A search that is killed and resumed. It must give the code of an unbroken one."""
    case = (2, 12, 5, 4) if quick else (2, 16, 3, 4)
    unbroken, broken = str(WORK / "unbroken.h5"), str(WORK / "broken.h5")
    _compile_for(case)
    row(case, "words", "seconds", "peak MB")
    _step("unbroken", ["search", *flags(case), "-o", unbroken])
    _search_and_kill(case, broken)
    _step("resumed", ["resume", broken])
    _step("verified", ["verify", broken])
    if not np.array_equal(lexicode.load(unbroken).indices, lexicode.load(broken).indices):
        sys.exit("the resumed code differs")
