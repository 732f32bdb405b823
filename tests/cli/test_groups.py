import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import lexicode
from tests import naive
from tests.support import DATA, ROOT, drawn_groups

ORDER_60 = DATA / "group_2_8_4_4_order60.txt"
FIND = "find -q 2 -n 7 -k 3 -d 4"


def write_matrices(path, matrices):
    Path(path).write_text("".join(" ".join("".join(map(str, row)) for row in it) + "\n" for it in matrices))


def words_of(path):
    return {word.tobytes() for word in lexicode.load(path)}


def test_the_summary(cli):
    ran = cli("find -q 2 -n 6 -k 3 -d 4 -o run.h5")
    assert (ran.status, ran.err) == (0, "")
    assert ran.out.startswith("77 words in G_2(6,3) at distance 4, optimal\nmade ")
    assert all(it in ran.out for it in ("Honold", "published  77", "verified   yes"))
    assert "groups tried" in cli("find -q 2 -n 8 -k 3 -d 4 --steps 100000").out
    assert cli("find -q 2 -n 6 -k 3 -d 4 -o run.h5").out == cli("resume run.h5").out == ran.out
    assert cli("find -q 2 -n 6 -k 3 -d 4 -o run.h5 --random-seed 1").refused("random_seed = 0 there")
    assert cli("find -q 2 -n 6 -k 3 -d 4 -o run.h5 --group singer").refused("group = None there")
    assert cli("search -q 2 -n 6 -k 3 -d 4 -o run.h5").refused("not a search")
    missed = cli(f"{FIND} --steps 1 --target 400")
    assert missed.status == 0 and "not reached" in missed.err


def test_a_config_with_a_group_beside_it(cli):
    os.mkdir("configs")
    shutil.copy(ORDER_60, "configs/group.txt")
    Path("configs/a.toml").write_text('q = 2\nn = 8\nk = 4\nd = 4\ngroup = "group.txt"\ntime-limit = "1h"\n')
    facts = cli("find configs/a.toml --steps 7 --json").json
    assert (facts["group_order"], facts["position"], facts["optimal"]) == (60, 7, False)


def test_bad_groups_get_one_line_and_leave_nothing(cli):
    identity = np.eye(7, dtype=int)
    transvection = identity + np.outer(identity[0], identity[1])
    write_matrices("singular.txt", [identity, identity[[0, *range(6)]]])
    Path("whole.txt").write_text(f"Group({[transvection.tolist(), np.roll(identity, 1, axis=0).tolist()]})")
    Path("empty.txt").write_text("")
    lexicode.search(2, 7, 3, 4, checkpoint="plain.h5")
    before = os.listdir()
    for group, cause in (
        ("singular.txt", "generator 2 is singular"),
        (ORDER_60, "they are 8 x 8, and n = 7 needs 7 x 7"),
        ("whole.txt", "no orbit of this group is a code"),
        ("sinnger", "nor singer or singer-normalizer"),
        ("empty.txt", "cannot read 7 x 7 generators"),
        ("plain.h5", "holds no generators"),
        ("singer --group-acts-on left", "choose from rows, columns"),
    ):
        assert cli(f"{FIND} -o run.h5 --group {group}").refused(cause)
    assert cli("find -q 2 -n 14 -k 4 -d 4 -o run.h5 --group singer").refused("limit")
    assert cli("verify plain.h5 --group singular.txt").refused("singular")
    assert os.listdir() == before


def test_verifying_and_expanding_under_a_group(cli):
    assert cli(f"find -q 2 -n 8 -k 4 -d 4 --group {ORDER_60} --steps 1 -o run.h5").status == 0
    assert cli("export run.h5 --certificate -o code.json").status == 0
    stated = json.loads(Path("code.json").read_text())
    assert len(stated["representatives"]) < stated["size"] / 25
    write_matrices("firsts.txt", naive.other_basis(stated["representatives"], 2, np.random.default_rng(1)))
    orbits = f"firsts.txt -q 2 -d 4 --orbits-of {ORDER_60}"

    assert cli(f"verify {orbits} --json").json["size"] == stated["size"]
    assert cli(f"export {orbits} -o all.txt").status == 0
    assert words_of("all.txt") == words_of("code.json") == words_of("run.h5")
    for source in ("run.h5", "code.json", orbits):
        facts = cli(f"info {source} --json").json
        assert (facts["group_order"], facts["generators"], facts["frobenius"]) == (
            60,
            stated["generators"],
            [0] * 3,
        )
    assert cli(f"improve {orbits} --steps 1 -o better.h5 --json").json["size"] >= stated["size"]

    for group in (ORDER_60, "code.json", "run.h5"):
        assert "maps the code to itself" in cli(f"verify all.txt --group {group}").out
    ran = cli(f"verify firsts.txt -q 2 -d 4 --group {ORDER_60}")
    assert ran.status == 1 and "that is not in the code" in ran.out
    assert cli(f"verify all.txt --group {ORDER_60} --group-acts-on columns").status == 1
    assert cli("verify firsts.txt -q 2 -d 4 --orbits-of singer").status == 1
    assert cli("export all.txt --certificate --group singer").refused("does not map the code to itself")
    assert cli("export run.h5 --certificate -o code.txt").refused(".json")


def test_a_damaged_certificate_is_never_another_code(cli):
    lexicode.find(2, 7, 3, 4, group="singer", steps=1).save("code.json", certificate=True)
    stated = json.loads(Path("code.json").read_text())
    for change, cause in (
        ({"representatives": stated["representatives"][1:]}, "says size"),
        ({"generators": [np.eye(7, dtype=int).tolist()]}, "says size"),
        ({"generators": [[[0] * 7] * 7]}, "singular"),
        ({"generators": "singer"}, "whole numbers"),
        ({"frobenius": [0, 0]}, "a power for each"),
    ):
        Path("bad.json").write_text(json.dumps(stated | change))
        assert cli("verify bad.json").refused(cause)


def test_a_code_without_a_group_is_its_own_certificate(cli):
    code = lexicode.search(3, 4, 2, 4, checkpoint="run.h5")
    assert "lists every word" in cli("export run.h5 --certificate -o code.json").err
    assert np.array_equal(lexicode.load("code.json").matrices, code.matrices)


def test_huge_orbits_are_not_listed(cli):
    identity = np.eye(12, dtype=int)
    write_matrices("whole.txt", [identity + np.outer(identity[0], identity[1]), np.roll(identity, 1, axis=0)])
    write_matrices("one.txt", [identity[:6]])
    ran = cli("verify one.txt -q 2 -d 12 --orbits-of whole.txt")
    assert ran.status == 1 and "cannot be a code" in ran.out
    assert cli("info one.txt -q 2 -d 12 --orbits-of whole.txt").refused("cannot be a code")
    assert cli("find -q 2 -n 12 -k 4 -d 4 --group whole.txt").refused("no orbit")


@pytest.mark.skipif(not shutil.which("gap"), reason="needs GAP")
@pytest.mark.parametrize("case", [(2, 7, 3, 4), (3, 5, 2, 4), (4, 5, 2, 4)])
def test_the_manuals_gap_lines_check_a_certificate(case):
    (script,) = re.findall(r"```gap\n(.*?)```", (ROOT / "docs/groups.md").read_text(), re.DOTALL)

    def run_gap():
        done = subprocess.run(["gap", "-q", "-A"], input=script, capture_output=True, text=True, timeout=200)
        return done.stdout.strip()

    groups = (
        group for group, _ in drawn_groups(*case[:2], 99, most=21) if any(group.frobenius) == (case[0] == 4)
    )
    Path("group.json").write_text(json.dumps(next(it for it in groups if it.order > 2).to_plain()))
    code = lexicode.find(*case, group="group.json", steps=1)
    code.save("code.json", certificate=True)
    assert run_gap() == f"{len(code)} words, valid: true"

    stated = json.loads(Path("code.json").read_text())
    near = next(x for x in naive.subspaces(*case[:3]) if naive.distance(x, code[0], case[0]) == 2)
    Path("code.json").write_text(json.dumps(stated | {"representatives": [*stated["representatives"], near]}))
    assert run_gap().endswith("valid: false")
