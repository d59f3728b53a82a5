import ast

from conftest import ROOT

STAGES = ["common", "workloads", "running", "analysis", "drawing"]
PACKAGE = ROOT / "scripts/vcas_figures"


def test_a_stage_imports_only_those_before_it():
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == set(STAGES)
    for path in PACKAGE.glob("*/*.py"):
        allowed = STAGES[:STAGES.index(path.parent.name)]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level > 1:
                assert (node.module or "").split(".")[0] in allowed, f"{path}:{node.lineno}"
