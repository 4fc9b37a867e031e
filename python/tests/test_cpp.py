"""The C++ header keeps up with the C one, and C can use the rules that Python saves."""

import random
import re

import pytest
from support import ROOT, run

from rlematch import Dictionary

# Takes a saved dictionary, then a label and a length for each run. Prints the rules, then the matches.
SEARCH_LABELS = r"""
#include <inttypes.h>

#include "check.h"

int main(int argc, char **argv) {
    rlem_dict dict;
    size_t n_rules;
    OK(rlem_dict_load_file(argv[1], RLEM_DEFAULT_MEMORY_LIMIT, NULL, &dict));
    OK(rlem_dict_patterns(dict, &n_rules));
    for (size_t i = 0; i < n_rules; i++) {
        char *rule;
        OK(rlem_dict_rule(dict, i, &rule));
        puts(rule);
        rlem_free(rule);
    }

    const size_t n_runs = (size_t)(argc - 2) / 2;
    rlem_run *runs = calloc(n_runs, sizeof *runs);
    CHECK(runs);
    for (size_t i = 0; i < n_runs; i++) {
        int found;
        OK(rlem_dict_symbol(dict, argv[2 + 2 * i], &runs[i].symbol, &found));
        if (!found) runs[i].symbol = RLEM_NULL - 1;
        runs[i].length = strtoull(argv[3 + 2 * i], NULL, 10);
    }

    const rlem_text text = rlem_text_runs(runs, n_runs);
    rlem_match *matches;
    size_t n;
    OK(rlem_dict_find(dict, &text, NULL, &matches, &n));
    for (size_t i = 0; i < n; i++)
        printf("%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", matches[i].pattern, matches[i].start, matches[i].end);
    rlem_free(matches);
    free(runs);
    OK(rlem_dict_free(dict));
    check_no_handle_is_left();
}
"""


def code_of(path):
    """The source without its comments and strings, where a name is only mentioned."""
    return re.sub(r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"', " ", (ROOT / path).read_text("utf-8"), flags=re.DOTALL)


def test_the_cpp_header_uses_every_c_function():
    # In a typedef of a callback, the return type is what comes before "(*".
    declared = set(re.findall(r"\b(rlem_\w+)\s*\((?!\*)", code_of("include/rlematch.h")))
    assert {"rlem_version", "rlem_text_chunks", "rlem_dict_scan", "rlem_around"} <= declared
    used = set(re.findall(r"\w+", code_of("bindings/cpp/rlematch.hpp")))
    assert sorted(declared - used) == []


@pytest.fixture(scope="module")
def search_labels(tmp_path_factory):
    program = tmp_path_factory.mktemp("c") / "search_labels"
    source = program.with_suffix(".c")
    source.write_text(SEARCH_LABELS)
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-Iinclude", "-Icapi/tests", "-Lbuild"]
    run("cc", source, *flags, "-lrlematch", f"-Wl,-rpath,{ROOT / 'build'}", "-o", program, cwd=ROOT)
    return program


@pytest.mark.parametrize(
    ("rules", "labels"),
    [
        (
            [
                "[N2 REM]{2min,}",
                "REM (.{,1min} REM)+",
                '"lights on" [^wake "éveil" "lights on"]{,3} wake',
                '"éveil" N2',
            ],
            ["wake", "N2", "REM", "lights on", "éveil", "unscored", "N1"],
        ),
        (["a{2,} [^a b] b", "[b c]{3,}"], ["a", "b", "c", "d", "e"]),
    ],
    ids=["words", "letters"],
)
def test_c_uses_the_rules_that_python_saved(search_labels, tmp_path, rules, labels):
    dictionary = Dictionary.from_rules({f"rule {i}": rule for i, rule in enumerate(rules)}, unit="30s")
    dictionary.save(tmp_path / "rules.rlem")
    draw = random.Random(1)
    runs = [(draw.choice(labels), draw.randint(1, 4)) for _ in range(1000)]
    matches = [tuple(match) for match in dictionary.find(runs)]
    assert {rule for rule, _, _ in matches} == set(range(len(rules)))

    arguments = [part for pair in runs for part in pair]
    lines = run(search_labels, tmp_path / "rules.rlem", *arguments, encoding="utf-8").stdout.splitlines()
    assert lines[: len(rules)] == rules
    assert [tuple(map(int, line.split())) for line in lines[len(rules) :]] == matches
