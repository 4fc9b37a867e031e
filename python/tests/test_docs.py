"""Runs every snippet of the README and the docs."""

import doctest
import os
import re
import shlex
import subprocess

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMPILERS = {"c": ["cc", "-std=c99"], "cpp": ["c++", "-std=c++17"]}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return FENCED.findall(page.read_text("utf-8"))


def output(command, folder, **options):
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def run_program(language, source, folder):
    file = folder / f"snippet.{language}"
    file.write_text(source)
    if language == "go":
        return output(["go", "run", file], ROOT)
    flags = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-Iinclude", "-Ibindings/cpp", "-Lbuild", "-lrlematch"]
    output([*COMPILERS[language], file, *flags, f"-Wl,-rpath,{ROOT / 'build'}", "-o", folder / "snippet"], ROOT)
    return output([folder / "snippet"], folder)


def check_command(line):
    """CI runs these for real; inside the tests, that would recurse."""
    words = shlex.split(line, comments=True)
    if words[:2] == ["pip", "install"]:
        extras = re.findall(r"\w+", words[2])
        assert all(f"\n{extra} = [" in (ROOT / "pyproject.toml").read_text() for extra in extras)
    else:
        assert words[0] == "make"
        output([*words, "--dry-run"], ROOT, env={**os.environ, "MAKEFLAGS": ""})


@each_page
def test_snippets(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    for folder in "build", "examples":
        (tmp_path / folder).symlink_to(ROOT / folder)
    names, found = {}, blocks(page)
    for at, (language, text) in enumerate(found):
        if language == "pycon":
            session = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session, clear_globs=False)
            assert result.attempted and not result.failed
            names = session.globs
        elif language in ("c", "cpp", "go"):
            assert found[at + 1] == ("text", run_program(language, text, tmp_path))
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
                assert output(command, tmp_path, shell=True) == shown
        elif language == "sh":
            for line in text.splitlines():
                check_command(line)
        else:
            assert language in ("", "text", "mermaid")


@each_page
def test_links(page):
    prose = FENCED.sub("", page.read_text("utf-8"))
    for target, heading in re.findall(r"\]\(([^)#]*)(?:#([^)]+))?\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
