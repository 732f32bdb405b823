import doctest
import re
import shlex

import pytest

import lexicode
from lexicode.cli.main import build_parser
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_python_examples_run_and_commands_parse_and_links_lead_somewhere(page):
    text = page.read_text()
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    assert (
        not doctest.DocTestRunner()
        .run(doctest.DocTestParser().get_doctest(examples, {}, page.name, None, 0))
        .failed
    )
    assert "```python" not in text, "write it as a session, so that it runs"
    for command in re.findall(
        r"^(?:\$ )?(?:lexicode|scripts/run) ([a-z][^|#&\n]*)",
        "".join(re.findall(r"```(?:sh|console)\n(.*?)```", text, re.DOTALL)),
        re.MULTILINE,
    ):
        assert build_parser().parse_args(shlex.split(command)).run
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists()


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs/python.md").read_text()
    for name in lexicode.__all__:
        assert getattr(lexicode, name) is not None
        assert f"`{name}" in page
