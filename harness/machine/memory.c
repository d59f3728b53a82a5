#include "memory.h"

#include "common/errors.h"

#include <dlfcn.h>
#include <errno.h>
#include <numa.h>
#include <numaif.h>
#include <string.h>

/* Read by jemalloc. The built-in structures' pools ask for huge pages, so structures that call
 * malloc get them too. */
__attribute__((visibility("default"))) const char *malloc_conf = "thp:always";

const char *memory_policy_name(void)
{
    static const char *const names[] = {
        [MPOL_DEFAULT] = "default",       [MPOL_PREFERRED] = "preferred", [MPOL_BIND] = "bind",
        [MPOL_INTERLEAVE] = "interleave", [MPOL_LOCAL] = "local",
    };
    int mode;
    if (get_mempolicy(&mode, NULL, 0, NULL, 0) != 0)
        return "unknown";
    size_t policy = mode & 0xff; /* the higher bits are flags */
    return policy < sizeof names / sizeof *names ? names[policy] : "other";
}

void interleave_pages(void)
{
    const char *policy = memory_policy_name();
    if (strcmp(policy, "default") != 0 && strcmp(policy, "unknown") != 0)
        return;
    /* Not numa_set_interleave_mask, which cannot report a failure. */
    if (numa_available() < 0 || set_mempolicy(MPOL_INTERLEAVE, numa_all_nodes_ptr->maskp,
                                              numa_all_nodes_ptr->size + 1) != 0)
        note("warning: cannot interleave pages (%s); the kernel places them", strerror(errno));
}

/* Asks the running process, which may have had another allocator linked or preloaded. */
const char *allocator_version(void)
{
    int (*mallctl)(const char *, void *, size_t *, void *, size_t) = dlsym(RTLD_DEFAULT, "mallctl");
    const char *version;
    size_t size = sizeof version;
    return mallctl && mallctl("version", &version, &size, NULL, 0) == 0 ? version : NULL;
}

const char *allocator_name(void)
{
    return allocator_version() ? "jemalloc" : "libc";
}
