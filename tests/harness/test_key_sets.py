"""--key-set: the same work, validated, on any keys."""

import gzip
import random
import struct

import pytest

from driving import bench, objects, records

QUERIES = ["--query", "range,rangesum,succ,findif,multisearch"]
TOP = 2**64 - 1
KEYS = sorted(random.Random(1).sample(range(2**32), 100))


def sosd(keys, code="Q", count=None):
    return struct.pack(f"<Q{len(keys)}{code}", len(keys) if count is None else count, *keys)


def lines(keys, form="{}\n"):
    return "".join(map(form.format, keys))


def saved(folder, contents, name="keys"):
    path = folder / name
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return path


def describe(path, *words, **options):
    return bench("describe", "--key-set", path, *(words or ["--keys", 10]), **options)


def identity(path, **options):
    [point] = objects(describe(path, **options))
    return point["key_set_keys"], point["key_set_digest"]


@pytest.mark.parametrize("dist", ["uniform", "zipf:0.99", "sorted"])
def test_every_query_is_valid_on_generated_keys(dist):
    found = records("--structure VcasCT-64 --key-set hashed,clustered --mix 30-20-40-10",
                    *QUERIES, "--threads", 2, "--rqsize", 16, "--dist", dist, "--keys", "20K")
    assert [(r["key_set"], r["valid"]) for r in found] == (
        [("hashed", True)] * 5 + [("clustered", True)] * 5)


@pytest.mark.parametrize("size", [2, 9, 40_000])
def test_the_least_and_greatest_keys_raise_no_false_alarm(tmp_path, size):
    path = saved(tmp_path, sosd([*range(size // 2), *range(TOP, TOP - (size + 1) // 2, -1)]))
    common = ["--threads", 2, "--key-set", path, "--keys", size, "--key-range", size]
    found = records("--structure VcasBTree,KST --mix 30-5-25-40 --rqsize 1,64", *QUERIES, *common)
    found += records("--structure VcasCT-64 --hold-snapshots 2 --update put", *common)
    found += records("--structure KiWi,LFCA,SnapTree --mix 30-20-25-25", *common)
    assert len(found) == 24 and all(r["valid"] for r in found)


def test_a_range_returns_as_many_pairs_as_with_dense_keys(tmp_path):
    path = saved(tmp_path, lines(key**3 for key in range(7000)))
    found = records("--structure BTree --mix 0-0-0-100 --keys 5000 --key-range 5000 --rqsize 100",
                    "--key-set", f"dense,hashed,clustered,{path}")
    assert [r["keys_per_query"] for r in found] == [100] * 4


@pytest.mark.parametrize("key_set", ["hashed", "clustered"])
@pytest.mark.parametrize("fault, line, env, cause", [
    ("removes-nothing", "--mix 50-50-0-0", {}, "an update was lost"),
    ("drops-the-last", "--mix 3-2-45-50", {}, "a query left it out"),
    ("finds-nothing", "--mix 3-2-95-0", {"IN_COMPANY": "1"}, "a find missed a key"),
    ("answers-half", "--mix 3-2-45-50 --rqsize 4096", {"IN_COMPANY": "1"}, "a query left out"),
])
def test_skipped_work_is_named(lazy, key_set, fault, line, env, cause):
    [record] = records(f"--structure Lazy --threads 2 --warmup 0 --keys 10K --seconds 0.3 {line}",
                       "--key-set", key_set, "--plugin", lazy, env={"FAULT": fault, **env},
                       status=1)
    assert cause in record["error"]


@pytest.mark.parametrize("contents", [
    sosd(KEYS, "I"), sosd(KEYS[::-1] + KEYS[:7]), sosd(KEYS[::-1], "I"),
    lines(KEYS[::-1] + KEYS[:7]), lines(KEYS).strip(), lines(KEYS, "{}\r"),
    "\ufeff" + lines(KEYS, "{}\r\n"), "My keys\n\nkey_u64\n" + lines(KEYS) + "\n# the end\n",
    lines(KEYS, '"{}",\n'), lines(KEYS, " {:#x}\t\n"), lines(KEYS, "{:020}\n"),
    lines(KEYS, "{}.0\n"), ("Schlüssel\r\n" + lines(KEYS, "{}\r\n")).encode("utf-16"),
    lines(KEYS).encode("utf-16-be"), lines(KEYS).encode("utf-32"),
], ids=range(15))
def test_the_same_keys_in_any_form_are_one_set(tmp_path, contents):
    plain = identity(saved(tmp_path, sosd(KEYS), "plain"))
    assert identity(saved(tmp_path, contents, "a, b")) == plain and plain[0] == len(KEYS)


def test_other_keys_have_another_digest(tmp_path):
    first = identity(saved(tmp_path, lines(KEYS)))
    assert identity(saved(tmp_path, lines([0, *KEYS[1:]]))) != first


@pytest.mark.parametrize("contents, cause", [
    (sosd(KEYS)[:-3], "is truncated: its header counts 100 keys"),
    (sosd(KEYS, "I")[:-4], "is truncated"),
    (sosd(KEYS)[:408], "is truncated: it has half"),
    (sosd(KEYS)[:5], "is truncated"),
    (sosd(KEYS, count=900_000_000), "is truncated"),
    (sosd(KEYS, count=99), "is too long"),
    (sosd(KEYS, count=2**40), "the most is 1000000000"),
    (sosd([]), "has no keys"), ("", "has no keys"), ("key\n", "has no keys"),
    (lines([7] * 100), "is too small: it has 1 distinct keys, and the workload draws from 17"),
    (gzip.compress(sosd(KEYS)), "is compressed"),
    ("1\n2\nthree\n", "line 3: 'three' is not a number"),
    ("-1\n", "line 1: '-1' is negative"),
    (f"{TOP + 1}\n", "does not fit in 64 bits"),
    ("1.23457E+18\n", "not a whole number"), ("1.000\n", "not a whole number"),
    ("1,024\n", "keep one column"),
    ("1" * 100_000, "is longer than"),
], ids=range(19))
def test_a_bad_file_is_named_with_the_cause(tmp_path, contents, cause):
    path = saved(tmp_path, contents)
    message = describe(path, status=2).stderr
    assert str(path) in message and cause in message


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    path = saved(tmp_path, sosd([], count=2_000_000_000))
    with open(path, "ab") as file:
        file.truncate(8 + 8_000_000_000)
    assert "the most is 1000000000" in describe(path, status=2).stderr


@pytest.mark.parametrize("name, cause", [
    ("hash", "did you mean hashed?"), ("no/such.bin", "cannot be opened"), ("/", "cannot be read"),
    ("geoip", "tor-geoipdb")])
def test_a_wrong_name(name, cause):
    assert cause in describe(name, status=2, env={"VCAS_GEOIP": "/no/such"}).stderr


def test_geoip_takes_the_start_of_each_range(tmp_path):
    ranges = saved(tmp_path, "# ranges\n" + lines(KEYS, "{},4294967295,??\n"), "ranges")
    assert identity("geoip", env={"VCAS_GEOIP": ranges}) == identity(saved(tmp_path, sosd(KEYS)))


def test_compare_reads_a_file_once_for_all_its_rounds():
    done = bench(*"compare --structure BTree,CT-64 --keys 50 --seconds 5ms --trials 2".split(),
                 "--json", "--key-set", "/dev/stdin", input=lines(KEYS))
    assert [r["key_set_keys"] for r in objects(done)] == [len(KEYS)]
