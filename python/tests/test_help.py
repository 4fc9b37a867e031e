"""What help() shows is true, and needs nothing but the wheel."""

import ast
import doctest
import pydoc
import re
import typing

import pytest
from support import ROOT

import rlematch

# Told the module, doctest would skip the methods, which are defined in private ones.
EXAMPLES = [found for found in doctest.DocTestFinder().find(rlematch, module=False) if found.examples]
OUTSIDE_THE_WHEEL = re.compile(r"\b(docs|examples|include|scripts)/|\.md\b|README")


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_examples_run_as_they_stand(example):
    example.globs = {}
    assert not doctest.DocTestRunner().run(example).failed


def test_the_dictionary_explains_rules_and_kinds():
    assert {"rlematch.Dictionary", "rlematch.Dictionary.from_rules"} <= {example.name for example in EXAMPLES}
    for word in *typing.get_args(rlematch.Kind), "from_rules":
        assert word in rlematch.Dictionary.__doc__


def test_the_dictionary_shows_nothing_private():
    assert rlematch.Dictionary.__bases__ == (object,)
    assert not re.findall(r"\b_[A-Za-z]\w*", pydoc.render_doc(rlematch.Dictionary, renderer=pydoc.plaintext))


def test_no_docstring_or_message_points_outside_the_wheel():
    paths = list((ROOT / "python/rlematch").rglob("*.py"))
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    strings = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    for path in *(ROOT / "core").rglob("*.go"), *(ROOT / "capi").glob("*.go"):
        if not path.name.endswith("_test.go"):
            strings += re.findall(r'"(?:\\.|[^"\\\n])*"', path.read_text("utf-8"))
    assert rlematch.__doc__ in strings
    assert not list(filter(OUTSIDE_THE_WHEEL.search, strings))
