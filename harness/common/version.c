#include "version.h"

#include <stdio.h>

#define LABEL "vcas-commit:"

/* mk/version.mk writes the commit here after linking. Two builds of the same code then differ in
 * these bytes alone, even in their build ids, and the scripts leave them out of the digest by which
 * they tell builds apart. */
__attribute__((section(".vcas_commit"))) static const volatile char stamp[48] = LABEL "unknown";

const char *built_commit(void)
{
    static char commit[sizeof stamp];
    const volatile char *text = stamp + sizeof LABEL - 1;
    for (size_t i = 0; text + i < stamp + sizeof stamp && text[i] > ' '; i++)
        commit[i] = text[i];
    return commit;
}

void print_version(const char *program)
{
    printf("%s %s (commit %s)\n", program, VCAS_VERSION, built_commit());
}
