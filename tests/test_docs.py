"""The manual's examples run and print what it shows, and its links lead somewhere.

A page runs from top to bottom in a folder that holds the example files. A block with a `title` is
written to that file, a `python` block is executed, and so is each `linewright` line of an `sh` one.
A `text` block directly after such commands is an excerpt of their output at 80 columns, in which a
line `...` stands for what is left out. Its words are checked, and its numbers are not.
"""

import re
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").rglob("*.md"))
BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', re.MULTILINE)
OUTPUT = re.compile(r"\s*^```text\n((?s:.*?))^```", re.MULTILINE)
NUMBER = re.compile(r"[-+−]?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?")


class Block(NamedTuple):
    language: str
    title: str | None
    text: str
    shown: str  # the `text` block that directly follows, if there is one

    @property
    def commands(self):
        lines = self.text.replace("\\\n", " ").splitlines() if self.language == "sh" else []
        return [
            shlex.split(line, comments=True)[1:] for line in lines if line.startswith("linewright ")
        ]


def blocks(markdown):
    """The blocks that give the test something to do."""
    found = []
    for match in BLOCK.finditer(markdown):
        output = OUTPUT.match(markdown, match.end())
        found.append(Block(*match.groups(), shown=output[1] if output else ""))
    return [block for block in found if block.title or block.language == "python" or block.commands]


def read(page):
    return page.read_text(encoding="utf-8")


def name(page):
    return page.relative_to(ROOT).as_posix()


def masked(text):
    """Without what varies between machines: the numbers, and the widths that follow from them."""
    return " ".join(re.sub("[─━]+|-{3,}", "─", NUMBER.sub("#", text)).split())


def not_printed(shown, printed):
    output = f" {masked(printed)} "
    lines = [line for line in shown.splitlines() if line.strip() not in ("", "...")]
    return [line for line in lines if f" {masked(line)} " not in output]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(read(page))], ids=name)
def test_the_examples_of_a_page_run(page, linewright, examples, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    names = {}
    for block in blocks(read(page)):
        if block.title:
            (tmp_path / block.title).write_text(block.text, encoding="utf-8")
        elif block.language == "python":
            exec(compile(block.text, page.name, "exec"), names)
        printed = ""
        for words in block.commands:
            run = linewright(*words)
            assert run.exit_code == 0, f"{words}: {run.stderr}"
            printed += f"{run.stdout}\n{run.stderr}\n"
        if block.commands:
            assert not_printed(block.shown, printed) == [], f"{block.text}printed:\n{printed}"


def test_only_a_text_block_directly_after_commands_is_their_output():
    command, output = "```sh\nlinewright new a\n```\n\n", "```text\nDone.\n```\n\n"
    found = blocks(f"{command}{output}{command}A formula:\n\n{output}")
    assert [block.shown for block in found] == ["Done.\n", ""]


def test_shown_output_may_differ_in_numbers_and_widths_but_not_in_words():
    printed = "Gain    Cost\n────────────\n-0.25  1,500\nIt makes 9.5 parts\nper hour.\n"
    assert not_printed("Gain Cost\n───\n+1.5 20\n...\nIt makes 12 parts per hour.", printed) == []
    assert not_printed("Gain Price\nIt makes 9.5 part", printed) == [
        "Gain Price",
        "It makes 9.5 part",
    ]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=name)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", read(page))
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_links_every_page():
    linked = re.findall(r"\]\(([^)#]*)", read(ROOT / "README.md"))
    assert [name(page) for page in PAGES if name(page) not in linked] == []
