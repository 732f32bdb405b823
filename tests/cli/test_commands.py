import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import lexicode
from tests.support import ROOT, background

SEARCH = "search -q 2 -n 6 -k 3 -d 4"


def test_the_papers_code(cli):
    ran = cli(["search", ROOT / "configs/g2_8_4_d4.toml"])
    assert (ran.status, ran.err) == (0, "")
    assert ran.out.startswith("4605 words in G_2(8,4) at distance 4")
    facts = cli("search -q 2 -n 8 -k 4 -d 4 --json").json
    assert (facts["position"], facts["total"], facts["cells"]["11110000"], sum(facts["cells"].values())) == (
        200787,
        200787,
        4096,
        4605,
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("search -q 6 -n 4 -k 2 -d 4", "not a prime power"),
        ("search -q 2 -n 4 -k 5 -d 4", "larger than n"),
        ("search -q 2 -n 4 -k 2 -d 3", "twice the injection distance"),
        ("search -q 2 -n 100000 -k 50000 -d 4", "past the limit"),
        ("search -q 2 -n 30 -k 15 -d 4", "2^63"),
        ("search -q 2 -n 15 -k 7 -d 4", "memory limit"),
        ("search -q 2 -n 4", "missing -k, -d"),
        ("search -q two", "invalid int"),
        ("search missing.toml", "cannot read missing.toml"),
        (f"{SEARCH} --threads 0", "at least 1"),
        (f"{SEARCH} --time-limit soon", "must look like"),
        (f"{SEARCH} -o no/folder/run.h5", "cannot write"),
        (f"{SEARCH} -o .", "not a regular file"),
        (f"{SEARCH} -o run.txt", "HDF5"),
        (f"{SEARCH} --seed-code missing.txt -o run.h5", "cannot read"),
        ("decode -q 2 -n 4 -k 2 0 35", "out of range"),
        ("decode -q 2 -n 4 -k 2 -1", "out of range"),
        ("decode -q 2 -n 4 -k 2 30:40", "out of range"),
        ("encode -q 2 1100 1100", "rank 1"),
        ("encode -q 2 1200 0010", "outside GF(2)"),
        ("bounds -q 2 -n 100000 -k 3 -d 4", "past the limit"),
        ("resume missing.h5", "cannot read"),
        ("export a.h5 -o b.xyz", "--format"),
        ("improve a.h5 -o b.h5 --steps 5 --time-limit 5", "one budget"),
        (f"{SEARCH} --order=", "is empty"),
        ("", "required"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(line, cause, cli):
    assert cli(line).refused(cause)
    assert not os.listdir()


def test_configs(cli):
    Path("a.toml").write_text(
        '# a search\r\nQ = 2\r\nn = 6\r\nk = 3\r\nd = 4\r\nOrder = "Combined"\r\ndiagrams = 1\r\n', "utf-16"
    )
    assert [cli(f"search a.toml --json {more}").json["size"] for more in ("", "--order ferrers", "-d 6")] == [
        55,
        59,
        9,
    ]
    for text, cause in (
        ("thread = 1", "did you mean 'threads'"),
        ("q = 2\nA title", "line 2"),
        ('["line 99"]\n["line 99"]', "twice"),
        ("order = 1", "text in quotes"),
        ('order = ""', "order is empty"),
        ("q = [2]", "sweep"),
    ):
        Path("b.toml").write_text(text)
        assert cli("search b.toml").refused(cause)


def test_rerunning_never_overwrites_another_run(cli):
    cli(f"{SEARCH} -o run.h5")
    before = Path("run.h5").read_bytes()
    assert cli(f"{SEARCH} -o run.h5 --engine rank --json").json["size"] == 59
    for change, cause in (
        ("-d 6", "d = 4 there, 6 here"),
        ("--order extended", "order"),
        ("--seed-code mrd", "seed_code"),
    ):
        assert cli(f"{SEARCH} -o run.h5 {change}").refused(cause)
    assert cli("improve run.h5 -o run.h5 --steps 9").refused("not an improvement")
    assert Path("run.h5").read_bytes() == before
    assert [cli("improve run.h5 -o b.h5 --steps 9").status for _ in range(2)] == [0, 0]
    assert cli("improve run.h5 -o b.h5 --steps 8").refused("steps = 9 there, 8 here")
    assert "lexicode" not in cli("info b.h5").out
    Path("notes.h5").write_text("notes")
    assert cli(f"{SEARCH} -o notes.h5").refused("--force")
    assert cli(f"{SEARCH} -o notes.h5 --force").status == 0


def test_verify_names_a_violation(cli):
    Path("bad.txt").write_text("# q=2 n=4 k=2 d=4\n1000 0100\n0010 0001\n1010 0101\n1110 0010\n")
    ran = cli("verify bad.txt")
    assert ran.status == 1
    assert "words 1 and 4 are at distance 2" in ran.out and "word 4: 1110 0010" in ran.out
    facts = cli("verify bad.txt -d 2 --pairwise --json").json
    assert (facts["ok"], facts["minimum_distance"], facts["distribution"]) == (True, 2, {"2": 2, "4": 4})
    assert cli("search -q 2 -n 4 -k 2 -d 4 --seed-code bad.txt").refused("words 1 and 4")


def test_only_a_verified_code_is_said_to_pass_a_published_one(cli):
    assert (
        "larger than the best published value we could trace"
        in cli("search -q 2 -n 9 -k 4 -d 4 --order extended --seed-code mrd").out
    )
    Path("false.txt").write_text("# q=2 n=6 k=3 d=4\n" + cli("decode -q 2 -n 6 -k 3 :100").out)
    assert "larger" not in cli("info false.txt").out


@pytest.mark.parametrize(
    ("space", "indices"),
    [
        ("-q 2 -n 6 -k 3", "928"),
        ("-q 13 -n 3 -k 1", "5 6"),
        ("-q 2 -n 260 -k 130", "7" * 5000),
        ("-q 3 -n 2 -k 0", "0"),
    ],
    ids=range(4),
)
def test_decode_then_encode(space, indices, cli, monkeypatch):
    words = cli(f"decode {space} --order combined {indices}").out
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(words.encode())))
    assert cli(f"encode {space} --order combined").out.split() == indices.split()


def test_decode_a_range_and_encode_rows(cli):
    assert cli("decode -q 2 -n 3 -k 1 4:").out == "010\n011\n001\n"
    assert cli("decode -q 2 -n 3 -k 1 0:2 --json").json["words"] == [[[1, 0, 0]], [[1, 1, 0]]]
    assert cli("encode -q 2 --order extended 011101 000100 000011").out == "928\n"
    assert cli("encode -q 2 011").out == "5\n"


def test_dry_run_writes_nothing(cli):
    facts = cli(["search", ROOT / "configs/g2_12_5_d4.toml", "-n", 10, "--dry-run", "--json"]).json
    assert (facts["total"], facts["engine"]) == (109221651, "cover")
    assert facts["least_bytes"] > lexicode.gaussian(2, 10, 4) // 8
    assert not os.listdir()


def test_piping_into_head_is_quiet():
    lexicode.search(2, 9, 4, 4, checkpoint="run.h5").save("warm.txt")
    with background("export run.h5") as process:
        assert process.stdout.readline() == "# q=2 n=9 k=4 d=4 size=16640\n"
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, "")


def test_the_bar_shows_on_a_terminal(cli, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    lexicode.search(2, 6, 3, 4)
    assert "1.40k/1.40k candidates, 59 words" in terminal.getvalue() and "left" in terminal.getvalue()
    code = lexicode.find(2, 7, 3, 4, steps=20_000)
    assert f"{len(code)} words, {lexicode.info(code)['groups_tried']} groups" in terminal.getvalue()


def test_help_has_examples_and_imports_nothing_heavy():
    script = """
import contextlib, io, sys
from lexicode.cli.main import main
commands = " find search resume info verify export improve construct bounds encode decode sweep plot"
for command in commands.split(" "):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    assert f"  lexicode {command}" in out.getvalue().partition("example")[2], command
assert not {"numba", "numpy", "h5py"} & set(sys.modules)
main(["--version"])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == f"lexicode {lexicode.__version__}\n", done.stderr
