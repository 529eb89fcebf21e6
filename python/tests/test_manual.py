"""The manual's examples run, and the package says what it has."""

import inspect
import re
from pathlib import Path

from common import REPOSITORY

import vsdeck


def test_the_examples_of_the_python_page_print_what_it_says(capsys, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    page = (REPOSITORY / "docs/guide/python.md").read_text()
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    names = {}
    for language, text in blocks:
        if language == "vsd":
            Path(text.split()[1].rstrip(":")).write_text(text)
        elif language == "python":
            assert capsys.readouterr().out == "", "the page must show what an example prints"
            exec(text, names)  # noqa: S102, since this is our own page
        elif language == "text":
            assert capsys.readouterr().out == text
    assert capsys.readouterr().out == ""
    assert sorted(it.name for it in Path().glob("*.png")) == ["phi.png", "stress.png"]


def test_all_that_is_public_has_a_docstring_and_is_on_the_page():
    page = (REPOSITORY / "docs/guide/python.md").read_text()
    public = {name: getattr(vsdeck, name) for name in vsdeck.__all__ if name != "__version__"}
    for owner in filter(inspect.isclass, list(public.values())):
        public |= {name: it for name, it in vars(owner).items() if not name.startswith("_")}
    assert [name for name, it in public.items() if not it.__doc__] == []
    assert [name for name in public if not re.search(rf"[`.]{name}\b", page)] == []
