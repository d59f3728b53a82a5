"""What the scripts make of the real driver's account of the machine."""

import resource


def test_another_machines_topology_is_only_for_a_dry_run(lab, monkeypatch):
    lab.use_real_bench()
    monkeypatch.setenv("HWLOC_SYNTHETIC", "package:4 core:18 pu:2")
    assert "144" in lab.command("--figure list --dry-run").out
    assert "HWLOC_THISSYSTEM=1" in lab.command("--figure list", status=2).err
    assert not (lab.folder / "results").exists()


def test_a_plan_names_the_limit_that_it_met(lab):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    lab.use_real_bench()
    out, err = lab.start("--figure 2a --keys 200M --dry-run", preexec_fn=limit).communicate()
    assert "more than ulimit -v leaves" in out, err
