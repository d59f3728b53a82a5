"""--ycsb: Java's property files, and what CoreWorkload makes of them."""

import pytest

from driving import ROOT, bench, objects, records, run

SAMPLES = ROOT / "workloads" / "ycsb"
PLAIN = "recordcount=500\nreadproportion=0.5\nupdateproportion=0.5\nrequestdistribution=zipfian\n"
ONLY = "readproportion=0\nupdateproportion=0\n"
INNER_SCANS = ("scanproportion=1\nminscanlength=2\nmaxscanlength=9\ninsertorder=ordered\n"
               "requestdistribution=hotspot\nhotspotopnfraction=1")


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / f"workload{len(list(tmp_path.iterdir()))}"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return path
    return save


def point_of(path, *words):
    [point] = objects(bench("describe", "--ycsb", path, *words))
    return point


def trials(path, line, *words, **options):
    return records(line, "--ycsb", path, *words, **options)


@pytest.mark.parametrize("text", [
    PLAIN.replace("=", " : "), PLAIN.replace("=", "\t\f "), PLAIN.replace("\n", " \r"),
    "\ufeff" + PLAIN.replace("\n", "\r\n"), PLAIN.encode("utf-16"), PLAIN.strip() + "\\",
    "# caf\xe9\n".encode("latin-1") + PLAIN.encode(),
    "recordcount=7\n" + PLAIN + "  ! recordcount=8\n#recordcount=9\n",
    "# a comment does not go on \\\n" + PLAIN,
    "table=c:\\\\\n" + PLAIN,
    PLAIN + "table=a\\\nrecordcount=9\ntable=b\\\n#c\\\nrecordcount=9\n",
    "table=a\\\n\n" + PLAIN,
    PLAIN + "recordcount\\=9\nrecordcount\\ 9\nRecordCount=9\n",
    PLAIN.replace("500", "5\\\r\n   00").replace("recordcount", "\\u0072e\\cord\\\n\tcount"),
    PLAIN.replace("0.5", "3e1f"),
    PLAIN + "workload=com.yahoo.ycsb.workloads.CoreWorkload\n",
    PLAIN + "insertstart=0\ninsertcount=500\ntarget=0",
], ids=range(17))
def test_the_same_workload_in_any_form_has_one_digest(saved, text):
    assert point_of(saved(text))["ycsb_digest"] == point_of(saved(PLAIN))["ycsb_digest"]


def test_other_work_has_another_digest(saved):
    scans = PLAIN + "scanproportion=1\ninsertproportion=1\n"
    texts = [PLAIN, PLAIN + "updateproportion=0\nreadmodifywriteproportion=0.5",
             *(scans + line for line in [
                 "", "insertorder=ordered", "maxscanlength=9", "minscanlength=9",
                 "operationcount=9", "scanlengthdistribution=zipfian",
                 "requestdistribution=hotspot",
                 "requestdistribution=hotspot\nhotspotopnfraction=0.9"])]
    assert len({point_of(saved(text))["ycsb_digest"] for text in texts}) == len(texts)


def test_defaults_weights_and_overrides(saved):
    point = point_of(saved("recordcount=10\nthreadcount=3"))
    assert [point[name] for name in ("mix", "dist", "key_set", "keys", "threads")] == [
        "5-0-95-0", "ycsb:uniform", "hashed", 10, 3]
    point = point_of(saved("recordcount=10\nthreadcount=3\nscanproportion=1"), "--keys", 20,
                     "--threads", 1)
    assert [point[name] for name in ("mix", "rqsize", "keys", "threads")] == [
        "2.5-0-47.5-50", 1000, 20, 1]


@pytest.mark.parametrize("line, cause", [
    ("readproportion=0,5", "line 5: readproportion=0,5 is not a number"),
    ("readproportion=0.5 # half", "is not a number"),
    ("readproportion=-1", "is not a number of 0 or more"),
    ("scanproportion=1e-9", "less than a millionth"),
    (ONLY, "add up to 0"),
    ("recordcount=1,000", "not a whole number"),
    ("recordcount=" + "9" * 30, "is too large"),
    ("requestdistribution=zipf", "did you mean zipfian?"),
    ("scanproportion=1\nminscanlength=2000", "the default of maxscanlength is less"),
    ("requestdistribution=hotspot\nhotspotdatafraction=0.001", "none of 500 records hot"),
    ("insertproportion=1\noperationcount=2000000000", "do not exist yet"),
    ("table=c:\\users", "four hexadecimal digits"),
    ("\n" * 20000, "more than 10000 lines"),
    *((line, f"{line} is not supported") for line in [
        "workload=site.ycsb.workloads.TimeSeriesWorkload", "target=100", "insertstart=5",
        "insertcount=5", "dotransactions=false", "deleteproportion=0.1", "scanProportion=1",
        "zipfianconstant=0.8"]),
], ids=range(21))
def test_what_would_change_the_result_is_refused(saved, line, cause):
    path = saved(PLAIN + line)
    message = bench("describe", "--ycsb", path, status=2).stderr
    assert str(path) in message and cause in message


@pytest.mark.parametrize("line, cause", [
    ("--structure BTree --mix 0-0-100-0", "--mix does not go with --ycsb"),
    ("--structure BTree --update-threads 1", "give --threads"),
    ("--structure MSQueue", "is a queue"), ("--structure Lazy", "Lazy has no put")])
def test_wrong_company(saved, lazy, line, cause):
    assert cause in run(line, "--ycsb", saved(PLAIN), "--plugin", lazy, status=2).stderr


def test_a_file_of_something_else_is_refused(saved):
    assert "sets no property" in bench("describe", "--ycsb", saved("a=b"), status=2).stderr


@pytest.mark.parametrize("command", ["run", "compare"])
def test_a_property_with_no_meaning_is_named_once(saved, command):
    done = bench(command, *"--structure BTree,Null --threads 1,2 --seconds 5ms --trials 2".split(),
                 "--ycsb", saved(PLAIN + "fieldcount=1\nfieldcount=2\nmongodb.url=x"))
    assert done.stderr.count("fieldcount") == 1 and "fieldcount, mongodb.url\n" in done.stderr


@pytest.mark.parametrize("letter, updates, scans, grows", [
    ("a", 0.5, 0, False), ("b", 0.05, 0, False), ("c", 0, 0, False), ("d", 0.05, 0, True),
    ("e", 0.05, 0.95, True), ("f", 0.5, 0, False)])
def test_the_core_workloads(letter, updates, scans, grows):
    found = trials(SAMPLES / f"workload{letter}", "--structure VcasBTree,KiWi,LFCA,SnapTree",
                   "--threads", 3, "--keys", "20K", "--seconds", "30ms")
    assert len(found) == 4
    for record in found:
        rate = record["ops_per_sec"]
        error = 3 / (rate * record["seconds"]) ** 0.5
        assert record["updates_per_sec"] / rate == pytest.approx(updates, abs=error)
        assert record["queries_per_sec"] / rate == pytest.approx(scans, abs=error)
        assert record["keys_per_query"] == pytest.approx(50.5 * bool(scans), abs=0.5 + 60 * error)
        new_keys = record["size_after"] - record["size_before"]
        assert new_keys >= round(record["updates_per_sec"] * record["seconds"]) * grows
        assert grows or (new_keys, record["size_before"]) == (0, 20_000)


@pytest.mark.parametrize("order", ["hashed", "ordered"])
def test_every_operation_and_distribution_is_valid_on_every_key_set(saved, order):
    keys = saved("".join(f"{key}\n{2**64 - 1 - key}\n" for key in range(600)))
    files = [saved(f"insertproportion=.1\nscanproportion=1\nreadmodifywriteproportion=1\n"
                   f"maxscanlength=9\ninsertorder={order}\nrequestdistribution={name}")
             for name in ("uniform", "zipfian", "latest", "hotspot", "exponential", "sequential")]
    found = trials(",".join(map(str, files)), "--structure VcasCT-64,LFCA --threads 2 --latency",
                   "--key-set", f"dense,hashed,clustered,{keys}", "--seconds", "3ms")
    assert len(found) == 48 and all(r["valid"] for r in found)
    assert {kind for r in found for kind in r["latency"]} == {
        "insert", "find", "query", "update", "modify"}


def test_a_trial_ends_with_the_last_key(saved):
    [record] = trials(saved(ONLY + "insertproportion=1"),
                      "--structure BTree --threads 2 --key-range 3000 --seconds 60")
    assert (record["stopped"], record["size_after"]) == ("keys", 3000)


@pytest.mark.parametrize("fault, text, cause", [
    ("misses-now-and-then", "readproportion=1", "a find missed a key"),
    ("answers-nothing", "scanproportion=1", "a scan left out"),
    ("answers-half", INNER_SCANS, "a scan left out a key"),
    ("drops-the-last", INNER_SCANS, "a scan left out a key")])
def test_work_skipped_only_while_timed_is_named(saved, lazy, fault, text, cause):
    [record] = trials(saved(ONLY + text), "--structure Lazy --threads 2 --seconds 0.3",
                      "--plugin", lazy, env={"FAULT": fault, "IN_COMPANY": "1"}, status=1)
    assert cause in record["error"]
