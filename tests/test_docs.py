"""The manual's examples run, and its links lead somewhere.

Python blocks, and the `cobra-matcher` lines of sh blocks, run in order in one folder for each
page.
The folder starts with a copy of `fixtures/`. A comment just above a block changes that:

    <!-- not run -->        leaves the block out
    <!-- save as NAME -->   writes the block to that file
    <!-- printed -->        requires the commands before it to have printed each of its lines
    <!-- content of NAME -->  requires that file to hold just this
"""

import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import unquote

import pytest

from cobra_matcher.cli import main
from cobra_matcher.cli.parser import parse

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    """Each block as (the comment above it, its language, its text)."""
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def commands(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("cobra-matcher ")
    ]


def has_examples(page):
    return any(language == "python" or commands(code) for _, language, code in blocks(page))


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@each([page for page in PAGES if has_examples(page)])
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    names, printed = {"__name__": "__main__"}, ""
    for comment, language, code in blocks(page):
        if comment == "not run":
            continue
        if comment.startswith("save as "):
            Path(comment.removeprefix("save as ")).write_text(code, encoding="utf-8")
        elif comment.startswith("content of "):
            assert Path(comment.removeprefix("content of ")).read_text(encoding="utf-8") == code
        elif comment == "printed":
            assert [line for line in code.splitlines() if line.strip() not in printed] == []
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            for words in commands(code):
                assert main(words) == 0, shlex.join(words)
            printed = " ".join(capsys.readouterr().out.splitlines())


def test_commands_that_are_not_run_still_parse():
    for page in PAGES:
        for _, _, code in blocks(page):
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


def test_the_readme_links_every_page():
    readme = prose(ROOT / "README.md")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"]({path})" not in readme] == []


def test_every_command_and_flag_is_in_the_reference(capsys):
    def listed(pattern, *words):
        main([*words, "--help"])
        return set(re.findall(pattern, capsys.readouterr().out, re.MULTILINE))

    reference = prose(ROOT / "docs/reference/commands.md")
    names = listed(r"^    (\w+)")
    assert {"match", "explain", "import"} <= names <= set(re.findall(r"`(\w+)`", reference))
    flags = set().union(*(listed(r"^  (--\w+)", name) for name in names))
    assert flags == set(re.findall(r"--\w+(?![\w-])", reference)) - {"--help", "--version"}
