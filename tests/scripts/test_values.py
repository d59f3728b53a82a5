import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcas_figures.common import values
from vcas_figures.workloads import workload

COUNT = values.count(0, 10**12)


@pytest.mark.parametrize("typed", ["100K", "100k", " 100 K", "100_000", "1e5", "0.1M", 100000, 1e5])
def test_a_count_as_people_type_it(typed):
    assert COUNT(typed) == 100_000


@pytest.mark.parametrize("typed", ["", "1.5", "-1", "1KB", "1e9999999", "nan", True, "1.0001K"])
def test_what_is_no_count(typed):
    with pytest.raises(ValueError):
        COUNT(typed)


@given(st.integers(0, 10**12))
def test_a_shown_count_reads_back(n):
    assert COUNT(values.show_count(n)) == n


@pytest.mark.parametrize("typed", ["1,35,70", "[1,35,70]", "1, 35, 70", [1, "35", 70], "1,35,1,70"])
def test_a_list_as_people_type_it(typed):
    assert values.list_of(COUNT)(typed) == [1, 35, 70]


def test_digit_grouping_is_not_taken_for_a_list():
    with pytest.raises(ValueError, match="list or one number"):
        values.list_of(COUNT)("100,000")
    assert values.list_of(COUNT)("8,256,1024") == [8, 256, 1024]


@given(st.sampled_from([*workload.DIMENSIONS.values(), *workload.SETTINGS.values()]),
       st.one_of(st.text(), st.text("0123456789-,.%ekx:[] "), st.integers(), st.floats(),
                 st.lists(st.integers()), st.dictionaries(st.text(), st.integers())))
def test_any_value_parses_or_gets_a_cause(parse, value):
    try:
        assert parse(value) is not None
    except ValueError as error:
        assert str(error)
