"""What a user does with an installed vcas."""
import gzip
import re
import shlex
import sys
import tarfile

import pytest

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
EXAMPLES = ["hello", "report", "stack"]

FROM_PYTHON = """
import ctypes, _ctypes, threading
from ctypes import byref, c_uint64, c_void_p

vcas = ctypes.CDLL("libvcas.so.0")
handle, value = c_void_p(), c_uint64()
assert vcas.vcas_map_create(None, 0, byref(handle)) == 0
inserted, closed = threading.Event(), threading.Event()

def insert():
    vcas.vcas_map_insert(handle, c_uint64(2**64 - 1), c_uint64(42))
    inserted.set()
    closed.wait()  # so that the thread exits after dlclose

thread = threading.Thread(target=insert, daemon=True)
thread.start()
inserted.wait()
assert vcas.vcas_map_get(handle, c_uint64(2**64 - 1), byref(value)) == 0
assert vcas.vcas_map_destroy(handle) == 0
_ctypes.dlclose(vcas._handle)
closed.set()
thread.join()
print(value.value, "libvcas" in open("/proc/self/maps").read())
"""


def pkg_config(installed, *options):
    return shlex.split(installed.run("pkg-config", *options, "vcas"))


def public_functions(installed):
    text = "".join(path.read_text() for path in (installed.prefix / "include/vcas").iterdir())
    return set(re.findall(r"^VCAS_API [^(]*\b(vcas_\w+)\(", text, re.M)) - {"vcas_plugin_structure"}


def man_page(installed, name):
    path, = installed.prefix.glob(f"share/man/*/{name}*")
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode().replace("\\-", "-")


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_builds_through_pkg_config(installed, example, tmp_path):
    code = installed.prefix / f"share/doc/vcas/examples/{example}.c"
    installed.run("cc", "-std=c11", *STRICT, "-pthread", "-fsanitize=leak", "-no-pie", code,
                  *pkg_config(installed, "--cflags", "--libs"), "-o", tmp_path / example)
    assert installed.run(tmp_path / example).startswith("ok")
    assert "[libvcas.so.0]" in installed.run("readelf", "--dynamic", tmp_path / example)


def test_the_examples_build_through_cmake(installed, run, tmp_path):
    run("cmake", "-S", installed.prefix / "share/doc/vcas/examples", "-B", tmp_path,
        f"-DCMAKE_PREFIX_PATH={installed.prefix}")
    run("cmake", "--build", tmp_path)
    for example in EXAMPLES:
        assert run(tmp_path / example).startswith("ok")
    assert "libvcas" not in run("readelf", "--dynamic", tmp_path / "hello")


@pytest.mark.parametrize("compiler", ["cc -xc -std=c11", "c++ -xc++ -std=c++17",
                                      "clang -xc -std=c11", "clang -xc++ -std=c++17"])
def test_each_header_compiles_alone_and_every_function_links(package, compiler, tmp_path):
    files = []
    for header in (package.prefix / "include/vcas").iterdir():
        files.append(tmp_path / f"{header.stem}.c")
        files[-1].write_text(f"#include <vcas/{header.name}>\n")
    addresses = "".join(f"(function *){name}," for name in public_functions(package))
    with open(tmp_path / "vcas.c", "a") as main:
        main.write("typedef void function(void);\n"
                   f"function *all[] = {{{addresses}}};\nint main(void) {{ return 0; }}\n")
    package.run(*compiler.split(), *STRICT, *files, *pkg_config(package, "--cflags", "--libs"),
                "-o", tmp_path / "program")


@pytest.mark.parametrize("library, table", [("libvcas.so", "--dynamic"),
                                            ("libvcas.a", "--extern-only")])
def test_only_the_public_functions_are_exported(installed, run, library, table):
    listing = run("nm", table, "--defined-only", installed.libdir / library)
    assert set(re.findall(r"^\w+ \w (\S+)$", listing, re.M)) == public_functions(installed)


def test_the_library_needs_only_libc_and_never_prints_or_aborts(installed, run):
    library = installed.libdir / "libvcas.so"
    needed = re.findall(r"NEEDED.*\[(\S+?)\.so", run("readelf", "--dynamic", library))
    assert all(name in ("libc", "libpthread") or name.startswith("ld-") for name in needed)
    imports = run("nm", "--dynamic", "--undefined-only", library)
    assert not re.findall(r"printf|puts|write|perror|abort|assert|\b_?exit", imports)


def test_the_library_holds_no_baseline_or_twin(package, run):
    names = {line.split()[0] for line in run(package.prefix / "bin/vcas-bench", "list").splitlines()
             if line.strip()}
    inside = names & set(run("strings", "-n3", package.libdir / "libvcas.a").splitlines())
    assert {"BTree", "KiWi"} <= names
    assert inside == {"VcasBTree", "VcasCT-64", "VcasBST-64", "VcasList", "VcasQueue"}


def test_ctypes_loads_it_and_it_stays_for_threads_that_outlive_dlclose(installed):
    assert installed.run(sys.executable, "-c", FROM_PYTHON) == "42 True\n"


def test_a_figure_is_drawn_under_the_current_folder(installed, run, tmp_path):
    run(installed.prefix / "bin/vcas-figures", "--scale", "smoke", "--figure", "2a", "--name", "ci",
        "--keys", "2K", "--threads", "1,2", cwd=tmp_path)
    assert (tmp_path / "plots/ci/fig2a.pdf").read_bytes().startswith(b"%PDF")
    assert list(tmp_path.glob("results/ci/**/*.jsonl"))


def test_the_man_pages_match_the_programs(package, run):
    documented = re.findall(r"\b(vcas_\w+)\(", man_page(package, "vcas.3"))
    assert set(documented) == public_functions(package)
    commands = {"vcas-bench": [[], ["list"], ["run"], ["compare"], ["check"], ["topology"]],
                "vcas-figures": [[]]}
    for program, forms in commands.items():
        usage = "".join(run(package.prefix / "bin" / program, *form, "--help") for form in forms)
        options = set(re.findall(r"--[a-z-]+", man_page(package, f"{program}.1"))) - {"--help"}
        assert options and options <= set(re.findall(r"--[a-z-]+", usage))


def test_both_programs_know_the_commit_without_the_source(installed, source, run):
    built, scripts = (run(installed.prefix / "bin" / name, "--version").removeprefix(name)
                      for name in ("vcas-bench", "vcas-figures"))
    commit = re.fullmatch(r" [0-9.]+ \(commit (\w+)(-dirty)?\)\n", built)[1]
    assert scripts == built
    if (source / ".git").exists():
        assert commit == run("git", "rev-parse", "HEAD", cwd=source)[:12]


def test_uninstall_removes_all_that_install_put_and_nothing_else(source, run, tmp_path):
    places = [f"DESTDIR={tmp_path}", "PREFIX=/opt/r&d", "LIBDIR=/opt/r&d/lib64"]
    run("make", "install", *places, cwd=source)
    assert "libdir=/opt/r&d/lib64\n" in (tmp_path / "opt/r&d/lib64/pkgconfig/vcas.pc").read_text()
    mine = tmp_path / "opt/r&d/share/vcas/workloads/mine.toml"
    mine.touch()
    run("make", "uninstall", *places, cwd=source)
    assert [path for path in tmp_path.rglob("*") if not path.is_dir()] == [mine]


def test_the_tarball_can_make_itself_again(source, run, tmp_path):
    def contents(tree, folder):
        run("make", "dist", f"PACKAGE_DIR={folder}", cwd=tree)
        tarball, = folder.glob("vcas-*.tar.gz")
        run("tar", "-xf", tarball, cwd=folder)
        with tarfile.open(tarball) as archive:
            return sorted(archive.getnames())

    first = contents(source, tmp_path / "first")
    tree = tmp_path / "first" / first[0].split("/")[0]
    assert not (tree / "build").exists()
    assert "packaging/install.sh install" in run("make", "--dry-run", "install", cwd=tree)
    assert run(tree / "scripts/version.sh", "vcas") == run(source / "scripts/version.sh", "vcas")
    assert contents(tree, tmp_path / "second") == first
