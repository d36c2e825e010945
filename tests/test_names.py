"""Public classes have names of their own, and say what they are."""

import ast
from collections import defaultdict

from tests.support import ROOT

SAME_PART_IN_EACH_MODEL = {"AgentState", "GroupParameters", "KernelParameters", "Scratch"}


def public_classes():
    for path in [*(ROOT / "simcore").rglob("*.py"), *(ROOT / "app").rglob("*.py")]:
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                yield path.relative_to(ROOT), node


def test_no_two_public_classes_share_a_name_unless_they_play_the_same_part_in_different_models():
    files = defaultdict(list)
    for path, node in public_classes():
        if not (node.name in SAME_PART_IN_EACH_MODEL and path.parts[:2] == ("simcore", "models")):
            files[node.name].append(path)
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}


def test_every_public_class_has_a_docstring():
    assert [f"{path}: {node.name}" for path, node in public_classes() if not ast.get_docstring(node)] == []
