"""The manual's examples run, and its links lead somewhere.

Python blocks, and the `cobra-matcher` lines of sh blocks, run in order in one folder for each
page. A line `<!-- not run -->` just above a block leaves it out.
"""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote

import pytest

from cobra_matcher.cli import main
from cobra_matcher.cli.parser import parse

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^(<!-- not run -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, languages, *, unmarked):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [
        (language, code)
        for marked, language, code in found
        if language in languages and not (unmarked and marked)
    ]


def commands(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("cobra-matcher ")
    ]


def examples(page):
    found = blocks(page, ("python", "sh"), unmarked=True)
    return [(language, code) for language, code in found if language == "python" or commands(code)]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@each([page for page in PAGES if examples(page)])
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            for words in commands(code):
                assert main(words) == 0, shlex.join(words)


def test_commands_that_are_not_run_still_parse():
    for page in PAGES:
        for _, code in blocks(page, ("sh",), unmarked=False):
            for words in commands(code):
                if not {"--help", "--version"} & set(words):
                    assert parse(words).command == words[0]


def test_relative_links_lead_somewhere():
    links = [
        (page, target)
        for page in PAGES
        for target in re.findall(r"\]\(([^)\s]+)\)", prose(page))
        if ":" not in target
    ]
    assert links
    for page, target in links:
        name, _, anchor = unquote(target).partition("#")
        path = page.parent / name if name else page
        assert path.exists(), f"{page.name} links to {target}"
        assert not anchor or anchor in anchors(path), f"{page.name} links to {target}"


@pytest.mark.parametrize(
    "command", ["match", "audit", "compare", "experiment", "demo", "generate", "enable", "pull"]
)
def test_every_flag_is_in_the_reference(command, capsys):
    main([command, "--help"])
    flags = set(re.findall(r"^  (--\w+)", capsys.readouterr().out, re.MULTILINE))
    assert flags
    assert flags <= set(re.findall(r"--\w+", prose(ROOT / "docs" / "commands.md")))
