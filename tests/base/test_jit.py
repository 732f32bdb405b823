import os
import shutil
import subprocess
import sys

import numba
import pytest

import lexicode
from lexicode.base.handles import call_for_pair, handle_of
from tests.support import ROOT, digest

SEARCHES = """
import lexicode
from tests.support import digest
for case in {cases}:
    print(digest(lexicode.search(*case)))
"""


def test_generic_cpu_in_an_install_with_no_writable_cache(tmp_path):
    """Files stand where the cache folders would go, which stops root too."""
    shutil.copytree(ROOT / "lexicode", "lexicode", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [tmp_path, *(path.parent for path in tmp_path.rglob("__init__.py"))]:
        (folder / "__pycache__").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "__pycache__"))
    environment = os.environ | nowhere | {"NUMBA_CPU_NAME": "generic", "PYTHONPATH": str(ROOT)}
    cases = [(2, 9, 4, 4, "ferrers"), (3, 7, 3, 4, "extended"), (4, 6, 3, 4, "combined")]
    done = subprocess.run(
        [sys.executable, "-c", SEARCHES.format(cases=cases)], env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == [digest(lexicode.search(*case)) for case in cases], done.stderr
    assert not list(tmp_path.rglob("*.nbi"))


def test_the_cache_is_used_until_a_helper_in_another_file_changes(tmp_path):
    shutil.copytree(ROOT / "lexicode", "lexicode", ignore=shutil.ignore_patterns("__pycache__"))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def compiles():
        command = [sys.executable, "-m", "lexicode", "decode", "-q2", "-n4", "-k2", "0:2"]
        return (
            "compiling"
            in subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stderr
        )

    assert [compiles(), compiles()] == [True, False]
    for pattern in ("*.nbi", "*.nbc"):  # as a killed node or a full disk leaves them
        for file in (tmp_path / "cache").rglob(pattern):
            file.write_bytes(file.read_bytes()[:30])
        assert [compiles(), compiles()] == [True, False]
    with open("lexicode/grassmannian/cell_table.py", "a") as helper:
        helper.write("# changed\n")
    assert compiles()


def test_processes_that_start_together_compile_each_kernel_once(tmp_path):
    program = (
        "import lexicode; from lexicode.grassmannian.batch import _decode as kernel;"
        "lexicode.Grassmannian(2, 4, 2).order().decode_many([0, 1]);"
        "print(sum(kernel.stats.cache_misses.values()))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-c", program]
    processes = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) for _ in range(3)]
    assert sorted(int(it.communicate(timeout=200)[0]) for it in processes) == [0, 0, 1]


def test_a_handle_for_other_types_is_refused():
    @numba.njit
    def halves(number):
        return int(number) // 2, int(number) % 2

    @numba.njit
    def by_handle(handle, number):
        return call_for_pair(handle, (number,))

    assert by_handle(handle_of(halves, 0), 7) == (3, 1)
    with pytest.raises(TypeError, match="other types"):
        by_handle(handle_of(halves, 0.0), 7)
