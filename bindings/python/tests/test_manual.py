"""The manual's code, and the examples in docstrings."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import matplotlib
import nonsmooth


def test_the_manuals_code_runs():
    matplotlib.use("agg")
    page = (Path(__file__).parents[3] / "docs" / "python.md").read_text(encoding="utf-8")
    snippets, names = re.findall(r"```python\n(.*?)```", page, re.DOTALL), {}
    for snippet in snippets:
        exec(snippet, names)
    assert names["design"].meets_hard_goals


def test_the_docstrings_examples_hold():
    modules = [importlib.import_module(one.name) for one in pkgutil.walk_packages(nonsmooth.__path__, "nonsmooth.")]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 10
