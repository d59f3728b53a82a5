import pytest

from driving import ROOT, build


@pytest.fixture(scope="session")
def faulty(tmp_path_factory):
    return build(ROOT / "tests" / "harness" / "faulty_plugin.c", tmp_path_factory.mktemp("plugin"))


@pytest.fixture(scope="session")
def lazy(tmp_path_factory):
    return build(ROOT / "tests" / "harness" / "lazy_plugin.c", tmp_path_factory.mktemp("plugin"))
