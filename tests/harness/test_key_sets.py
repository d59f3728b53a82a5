"""--key-set: the same work, validated, on any keys."""

import pytest

from driving import records


@pytest.mark.parametrize("dist", ["uniform", "zipf:0.99", "sorted"])
def test_every_query_is_valid_on_generated_keys(dist):
    found = records("--structure VcasCT-64 --key-set hashed,clustered --mix 30-20-40-10 --threads 2",
                    "--query", "range,rangesum,succ,findif,multisearch", "--rqsize", 16,
                    "--dist", dist, "--keys", "20K", "--warmup", 0)
    assert [(r["key_set"], r["valid"]) for r in found] == (
        [("hashed", True)] * 5 + [("clustered", True)] * 5)


def test_a_range_returns_as_many_pairs_as_with_dense_keys():
    found = records("--structure BTree --key-set dense,hashed,clustered --mix 0-0-0-100",
                    "--keys", 5000, "--key-range", 5000, "--rqsize", 100)
    assert [r["keys_per_query"] for r in found] == [100] * 3
