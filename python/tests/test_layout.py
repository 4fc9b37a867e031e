"""The package keeps its shape."""

import ast
import graphlib
import importlib.util

from support import ROOT

PACKAGE = ROOT / "python/rlematch"
MODULES = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}


def imports(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for alias in node.names:
                candidates = f"{source}.{alias.name}", f"{source}.{alias.name}.__init__", f"{source}.__init__"
                yield next((name for name in candidates if name in MODULES), source)


def test_imports_make_no_circle():
    order = list(graphlib.TopologicalSorter({module: set(imports(module)) for module in MODULES}).static_order())
    assert order.index("rlematch._errors") < order.index("rlematch._dictionary")


def test_one_subpackage_speaks_ctypes():
    assert {module.split(".")[1] for module in MODULES if "ctypes" in imports(module)} == {"_native"}
