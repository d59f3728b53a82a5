#include "allocator.h"

#include <dlfcn.h>
#include <stddef.h>

/* Read by jemalloc. The built-in structures' pools ask for huge pages, so structures that call
 * malloc get them too. */
__attribute__((visibility("default"))) const char *malloc_conf = "thp:always";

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
