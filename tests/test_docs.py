"""The manual's links, and its `make` and `lineclear` commands, lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from kiosk.cli.commands import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)


def words(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", words(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings}


def commands(page, program):
    """What follows the program's name, in each span and line of code."""
    blocks = re.findall(r"```sh\n(.*?)```", words(page), re.DOTALL)
    lines = [*re.findall(r"`([^`\n]+)`", words(page)), *"".join(blocks).splitlines()]
    pattern = rf"(?:^\s*|sudo |&& |bin/){program} ([^#>&|]+)"
    return [shlex.split(it) for line in lines for it in re.findall(pattern, line)]


@each_page
def test_each_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", words(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert [it.name for it in PAGES[1:] if f"(docs/{it.name}" not in words(PAGES[0])] == []


@each_page
def test_each_command_and_option_exists(page):
    targets = re.findall(r"^([\w-]+):", words(ROOT / "Makefile"), re.MULTILINE)
    assert [it for it in commands(page, "make") if it[0] not in targets] == []
    for line in commands(page, "lineclear"):
        command, options = typer.main.get_command(app), {"--help"}
        for word in line:
            options |= {name for it in command.params for name in (*it.opts, *it.secondary_opts)}
            if word in getattr(command, "commands", ()):
                command = command.commands[word]
            else:
                assert command.name != "lineclear" or word in options, line
                assert not word.startswith("--") or word.partition("=")[0] in options, line
