"""A shared object with libvcas.a in it is closed before a thread that used it exits."""
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

MODULE = """
#include <vcas/vcas.h>
int use(void)
{
    vcas_map *map;
    return vcas_map_create(NULL, VCAS_TREE_DEFAULT, &map) || vcas_map_insert(map, 1, 2) ||
           vcas_map_destroy(map);
}
"""

HOST = """
#include <dlfcn.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>
static void *use_and_close(void *path)
{
    void *module = dlopen(path, RTLD_NOW);
    if (!module || ((int (*)(void))dlsym(module, "use"))() || dlclose(module))
        _exit(2);
    if (dlopen(path, RTLD_NOW | RTLD_NOLOAD))
        _exit(3);
    return NULL;
}
int main(int argc, char **argv)
{
    pthread_t thread;
    int status = argc;
    if (pthread_create(&thread, NULL, use_and_close, argv[1]) || pthread_join(thread, NULL))
        return 4;
    if (fork() == 0)
        _exit(0);
    return wait(&status) < 0 || status != 0;
}
"""


def test_no_exit_or_fork_handler_outlives_the_code(tmp_path):
    module, host = tmp_path / "module.so", tmp_path / "host"
    subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "structures/include", "-xc", "-",
                    "-xnone", ROOT / "build/libvcas.a", "-pthread", "-o", module],
                   input=MODULE, text=True, check=True)
    subprocess.run(["cc", "-xc", "-", "-pthread", "-ldl", "-o", host],
                   input=HOST, text=True, check=True)
    assert subprocess.run([host, module], check=False).returncode == 0
