import csv
import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

import lexicode
from lexicode.codes.parameters import Case
from lexicode.runs.sweeps import summary
from lexicode.runs.sweeps.grid import read_plan
from lexicode.runs.sweeps.local import LocalWorkers
from lexicode.runs.sweeps.tasks import Shared, Task
from tests.support import ROOT, background, wait_for

GRID = """
q = [2, 6]
n = 7
k = [3, 9]
d = [3, 4]
order = ["ferrers", "extended"]
improve = { steps = 2000, random_seed = { from = 1, to = 2 }, free_seed = true }
"""
LONG = "cases = [[2, 8, 4, 4]]\ncheckpoint_every = 0\nimprove = { steps = 600_000 }"
LONG_FILE = Path("out/g2_8_4_d4_ferrers_improved_600000_r0.h5")


def table(name):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


def test_a_failure_stops_nothing_and_a_rerun_does_what_is_left(cli):
    Path("grid.toml").write_text(GRID)
    junk = Path("out/g2_7_3_d4_extended.h5")
    junk.parent.mkdir()
    junk.write_text("not a run")
    first = cli("sweep grid.toml -o out")
    assert (first.status, first.err.count("FAILED"), first.err.count("skipping")) == (1, 1, 3)
    junk.unlink()
    stamps = {path: path.stat().st_mtime_ns for path in Path("out").glob("*.h5")}
    second = cli("sweep grid.toml -o out --json")
    assert (second.status, len(stamps), second.err.count("done before")) == (0, 3, 3)
    assert stamps == {path: path.stat().st_mtime_ns for path in stamps}

    (row,) = table("out/summary.csv")
    assert (row["ferrers"], row["extended"], row["published"], row["upper"]) == ("291", "230", "333", "381")
    assert lexicode.verify(f"out/{row['file']}").size == int(row["best"]) == second.json["cases"][0]["best"]
    assert "| 2 | 7 | 3 | 4 | 291 | 230 |" in Path("out/summary.md").read_text()
    improved = table("out/runs.csv")[-1]
    assert [cli(command.split()[1:]).status for command in improved["command"].split("&&")] == [0, 0]
    assert np.array_equal(lexicode.load("b.h5").indices, lexicode.load(f"out/{improved['file']}").indices)


def test_large_runs_do_not_start_together(tmp_path):
    workers, shared = LocalWorkers(), Shared(tmp_path, "auto", 1, None, False)
    workers.cores, workers.memory = 3, 100
    for n, memory in ((4, 60), (5, 60), (6, 30), (7, 5), (8, 5)):
        workers.submit(Task(Case(2, n, 2, 4), "ferrers", None, None, ""), shared, memory)
    workers._start_what_fits()
    assert sorted(task.case[1] for _, task, _ in workers._running.values()) == [4, 6, 7]
    assert sorted(workers.next_result()[1].size for _ in range(5))[:3] == [5, 7, 21]


def test_a_signal_saves_the_running_tasks():
    Path("grid.toml").write_text(LONG)
    with background("sweep grid.toml -o out") as sweep:
        wait_for(lambda: LONG_FILE.exists() and lexicode.load(LONG_FILE).position)
        sweep.terminate()
        assert sweep.wait(60) == 128 + signal.SIGTERM
    assert not lexicode.load(LONG_FILE).complete
    assert not list(Path("out").glob(".*"))


@pytest.mark.parametrize("joins_late", [False, True])
def test_a_killed_dask_workers_run_continues_on_another(joins_late):
    from distributed import Client

    expected = lexicode.improve(lexicode.search(2, 8, 4, 4), steps=600_000)
    Path("grid.toml").write_text(LONG)
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file scheduler.json"
    quiet = {
        "command": [sys.executable, "-m", "dask"],
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
    }
    with ExitStack() as stack:
        stack.enter_context(background(f"scheduler {local} --port 0", **quiet))
        wait_for(lambda: Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}"))
        address = json.loads(Path("scheduler.json").read_text())["address"]

        def start_worker(name):
            line = f"worker {local} --no-nanny --nthreads 1 --name {name} --local-directory ."
            return stack.enter_context(background(line, **quiet))

        workers = {name: start_worker(name) for name in (["first"] if joins_late else ["first", "second"])}
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(len(workers), timeout=100)
        sweep = stack.enter_context(background(f"sweep grid.toml -o out --scheduler {address}"))
        wait_for(lambda: LONG_FILE.exists() and lexicode.load(LONG_FILE).position)
        (busy,) = (worker for worker, tasks in client.processing().items() if tasks)
        workers[client.scheduler_info()["workers"][busy]["name"]].kill()
        kept = lexicode.load(LONG_FILE)
        if joins_late:
            start_worker("second")
        assert not kept.complete
        assert sweep.wait(150) == 0, sweep.stderr.read()
    final = lexicode.load(LONG_FILE)
    assert np.array_equal(final.indices, expected.indices)
    assert final._record.history[0] == kept._record.history[0]  # it went on, and did not start again


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("q = 2\nn = 4\nk = 2", "neither d nor cases"),
        ("cases = [[2, 4, 2]]", "a case is"),
        ("cases = [[2, 4, 2, 3]]", "makes sense"),
        ("cases = [[2, 4, 2, 4]]\norders = 'extended'", "did you mean 'order'"),
        ("cases = [[2, 4, 2, 4]]\n[improve]\nstep = 1", "did you mean 'steps'"),
        ("q = 2\nk = 2\nd = 4\nn = { from = 1, to = 1_000_000_000_000 }", "past the limit"),
    ],
)
def test_bad_configs(text, cause, cli):
    Path("grid.toml").write_text(text)
    assert cli("sweep grid.toml -o out").refused(cause)
    assert not os.path.exists("out")


def test_users_text_stays_text():
    rows = [{"error": "=1+1", "command": "a `b` | <i>"}]
    assert summary.as_csv(rows).splitlines()[1].startswith("'=1+1")
    assert "| `` a `b` \\| <i> `` |" in summary.as_markdown(rows)


def test_the_results_table_has_every_case_of_its_config():
    cases = {task.case for task in read_plan(ROOT / "configs/results.toml").searches.values()}
    lines = (ROOT / "results/table.md").read_text().splitlines()[2:]
    assert {tuple(map(int, line.split("|")[1:5])) for line in lines} == cases
