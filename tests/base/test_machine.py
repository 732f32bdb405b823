import pytest

from lexicode import InputError
from lexicode.base import machine
from lexicode.base.units import parse_duration


@pytest.fixture
def container(tmp_path, monkeypatch):
    def build(groups, files):
        for name, text in {
            "self/cgroup": groups,
            **{f"cgroup/{name}": it for name, it in files.items()},
        }.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(machine, "_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(machine, "_PROCESS", tmp_path / "self")
    return build


def test_cgroup_2_limits_of_a_parent_count(container):
    container(
        "0::/job/step\n", {"job/memory.max": "5000000", "job/step/memory.max": "max", "job/cpu.max": "50 100"}
    )
    assert (machine.usable_memory(), machine.usable_cores()) == (5_000_000, 1)


def test_cgroup_1(container):
    files = {
        "memory/a/memory.limit_in_bytes": "7000",
        "cpu/cpu.cfs_quota_us": "100",
        "cpu/cpu.cfs_period_us": "100",
    }
    container("4:memory:/a\n1:cpu,cpuacct:/\n", files)
    assert (machine.usable_memory(), machine.usable_cores()) == (7000, 1)


def test_slurm_memory_per_cpu(container, monkeypatch):
    container("", {})
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "10")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    assert machine.usable_memory() == 30 * 2**20


def test_slurm_cpus_and_a_cgroups_soft_limit(container, monkeypatch):
    container("0::/job\n", {"job/memory.max": "9000", "job/memory.high": "4000"})
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert (machine.thread_count(None), machine.thread_count(3), machine.usable_memory()) == (1, 3, 4000)
    with machine.memory_capped(100):
        assert machine.usable_memory() == 100
    assert machine.usable_memory() == 4000


def test_durations():
    assert [parse_duration(it) for it in (90, "90", "0.5s", "30m", "12H", 1e-5)] == [
        90,
        90,
        0.5,
        1800,
        43200,
        1e-5,
    ]
    for bad in ("-1", "nan", "1e999", "5 weeks", "", True):
        with pytest.raises(InputError, match="must look like"):
            parse_duration(bad)
