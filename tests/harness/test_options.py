"""What the driver accepts, and what it says about the rest."""

import pytest

from driving import bench, plan, records, run


@pytest.mark.parametrize("text", ["100K", "100k", "100_000", "1e5", "1E+5", "0.1M", "100000.0"])
def test_counts(text):
    assert records("--structure null --keys", text)[0]["keys"] == 100_000


@pytest.mark.parametrize("words", [["1,2"], ["1, 2"], ["[1,2]"], ["1,", "2"], ["[1,", "2]"]])
def test_lists(words):
    assert [r["threads"] for r in records("--structure null --threads", *words)] == [1, 2]


def test_names_ignore_case_and_dashes():
    [record] = records("--structure=vcas_b-tree:Plain_Epochs:COUNTER --key_range 5K")
    assert record["structure"] == "VcasBTree:counter:plain-epochs"
    assert (record["clock"], record["plain_epochs"], record["key_range"]) == ("counter", True, 5000)


def test_the_fifth_part_of_a_mix_is_the_rqsize():
    found = records("--structure null --mix 30-20-49-1-64,3-2-95-0-0")
    assert [(r["mix"], r["rqsize"]) for r in found] == [("30-20-49-1", 64), ("3-2-95-0", 1024)]


def test_a_mix_may_have_fractions():
    [record] = records("--structure null --mix 2.50-.5-96.75-0.25 --seconds 0.2")
    assert (record["mix"], record["key_range"]) == ("2.5-0.5-96.75-0.25", 1200)
    operations = record["ops_per_sec"] * record["seconds"]
    for field, share in [("updates_per_sec", 0.03), ("queries_per_sec", 0.0025)]:
        assert record[field] / record["ops_per_sec"] == pytest.approx(
            share, abs=6 * (share / operations) ** 0.5)


def test_every_trial_of_no_keys_starts_empty():
    found = records("--structure BTree --keys 0 --key-range 1M --mix 100-0-0-0 --trials 2")
    assert [(r["size_before"], r["size_after"] > 0, r["valid"]) for r in found] == [
        (0, True, True)] * 2


@pytest.mark.parametrize("line, cause", [
    ("--keys 100,000", "without commas"),
    ("--keys 100KB", "is not a count"),
    ("--keys 1.5", "not a whole number"),
    ("--keys -5", "negative"),
    ("--keys 0", "needs --key-range"),
    ("--keys 1e400", "too large"),
    ("--keys 18446744073709551617", "too large"),
    ("--keys 10 --keys 20", "given twice"),
    ("--key-range 10", "cannot hold 1000 keys"),
    ("--rqsize 1,024", "write 1,024 as 1024"),
    ("--threads 1,,2", "empty value"),
    ("--threads 1,1", "lists 1 twice"),
    ("--threads 1 2", "unexpected '2'"),
    ("--threads 5000", "the most is 4096"),
    ("--threads", "needs a value"),
    ("--thread 2", "did you mean --threads?"),
    ("--threads 4 --update-threads 1", "either --threads"),
    ("--update-threads 0 --query-threads 0", "add up to 0"),
    ("--update-threads 1 --mix 3-2-95-0", "does not go with"),
    ("--mix 30-20-40-1", "adds up to 91"),
    ("--mix 2.5-2.5-94.9-0", "adds up to 99.9;"),
    ("--mix 0.00001-0-99.99999-0", "too many decimals"),
    ("--mix 2.5.0-2.5-95-0", "is not a percentage"),
    ("--mix 30-20-50", "needs four parts"),
    ("--mix 30-20-49-1-8-8", "too many parts"),
    ("--mix 30-20-49-1-8 --rqsize 16", "two rqsizes"),
    ("--seconds 0", "more than 0"),
    ("--seconds nan", "is not a time"),
    ("--seconds 1m", "is not a time"),
    ("--dist zipf", "needs an exponent"),
    ("--dist zipf:-1", "needs an exponent"),
    ("--dist uniform:1", "only zipf"),
    ("--query suc", "did you mean succ?"),
    ("--query-threads 1 --query height", "Null has no height"),
    ("--hold-snapshots 1", "Null has no snapshot"),
    ("--clock sundial", "counter, optimistic, hardware"),
    ("--threads 1,2 --trials 100K", "too many trials"),
    ("--json=yes", "takes no value"),
    ("--plan missing.jsonl", "cannot be opened"),
    ("--plan /dev/zero", "not text"),
    ("--plan /dev/null", "has no trials"),
])
def test_wrong_usage_names_the_cause(line, cause):
    done = run(f"--structure null {line}", status=2)
    assert cause in done.stderr and not done.stdout


@pytest.mark.parametrize("names, cause", [
    ("VcasBTee", "did you mean VcasBTree?"),
    ("btree,B-Tree", "lists BTree twice"),
    ("BTree:counter", "not versioned"),
    ("VcasBTree:counter:optimistic", "two clocks"),
])
def test_wrong_structures(names, cause):
    assert cause in run(f"--structure {names}", status=2).stderr


@pytest.mark.parametrize("line", ["--keys 1e12", "--keys 1M --memory-limit 2M",
                                  "--query-threads 1 --query multisearch --rqsize 1e13"])
def test_what_cannot_fit_is_refused_before_prefill(line):
    said = run(f"--structure VcasBTree {line}", status=2).stderr
    assert "GB of memory" in said and "prefill" not in said


@pytest.mark.parametrize("line, cause", [
    ('{"structure": "null"', "expected a JSON object"),
    ('{"threads": 1}', "structure is missing"),
    ('{"structure": "null", "thread": 1}', "did you mean threads?"),
    ('{"structure": "null", "threads": [1, 2]}', "one number or string"),
    ('{"structure": "null", "latency": 1}', "true or false"),
    ('{"structure": "null", "trial": -1}', "negative"),
])
def test_a_wrong_plan_runs_nothing_and_names_the_line(line, cause):
    done = run("--plan - --json", input=plan({"structure": "null"}) + line, status=2)
    assert "line 2" in done.stderr and cause in done.stderr and not done.stdout


def test_commands():
    assert "usage" in bench(status=2).stderr
    assert "did you mean run?" in bench("rnu", status=2).stderr
    assert "needs --structure" in bench("run", status=2).stderr
    assert "--rqsize" in bench("run", "--help").stdout


def test_lost_output_is_a_failure():
    with open("/dev/full", "w") as full:
        assert "cannot write" in run("--structure null --json", stdout=full, status=1).stderr
