#include "nodes.h"

#include "common/errors.h"
#include "sysfiles.h"

#include <errno.h>
#include <limits.h>
#include <numaif.h>
#include <stdlib.h>
#include <string.h>

/* From linux/mempolicy.h. A libnuma may be older than the kernel, and lack these. */
enum {
    MODE_PREFERRED_MANY = 5,
    MODE_WEIGHTED_INTERLEAVE = 6,
    MODE_BITS = 0xff,
    FLAG_RELATIVE_NODES = 1 << 14,
};

enum { WORD_BITS = sizeof(unsigned long) * CHAR_BIT, MASK_WORDS = MAX_NODES / WORD_BITS };

/* A list such as "0-2,5". */
static node_set parse_nodes(char *text)
{
    node_set nodes = {0};
    for (char *end;; text = end + 1) {
        unsigned long first = strtoul(text, &end, 10), last = first;
        if (end == text)
            return nodes;
        if (*end == '-')
            last = strtoul(end + 1, &end, 10);
        for (unsigned long node = first; node <= last && node < MAX_NODES; node++)
            nodes.has[node] = true;
        if (*end != ',')
            return nodes;
    }
}

node_set nodes_with_memory(const char *root)
{
    char text[SYSFILE_BYTES];
    return parse_nodes(read_sysfile(root, "sys/devices/system/node/has_memory", text));
}

node_set nodes_allowed(const char *root)
{
    static const char label[] = "Mems_allowed_list:";
    char text[SYSFILE_BYTES], *line = strstr(read_sysfile(root, "proc/self/status", text), label);
    return line ? parse_nodes(line + strlen(label)) : nodes_with_memory(root);
}

/* With MPOL_F_RELATIVE_NODES, node n stands for the nth allowed one, wrapping around. */
static node_set resolve_relative(const node_set *given, const node_set *allowed)
{
    unsigned order[MAX_NODES], count = 0;
    for (unsigned node = 0; node < MAX_NODES; node++)
        if (allowed->has[node])
            order[count++] = node;
    node_set nodes = {0};
    for (unsigned node = 0; count && node < MAX_NODES; node++)
        nodes.has[order[node % count]] |= given->has[node];
    return nodes;
}

static const char *mode_name(size_t mode)
{
    static const char *const names[] = {
        [MPOL_DEFAULT] = "default",
        [MPOL_PREFERRED] = "preferred",
        [MPOL_BIND] = "bind",
        [MPOL_INTERLEAVE] = "interleave",
        [MPOL_LOCAL] = "local",
        [MODE_PREFERRED_MANY] = "preferred-many",
        [MODE_WEIGHTED_INTERLEAVE] = "weighted-interleave",
    };
    return mode < sizeof names / sizeof *names ? names[mode] : "other";
}

memory_policy policy_from(const char *root, int mode, const node_set *given)
{
    char text[SYSFILE_BYTES];
    node_set with_cpus = parse_nodes(read_sysfile(root, "sys/devices/system/node/has_cpu", text));
    bool cpus_known = text[0] != '\0';
    node_set allowed = nodes_allowed(root);
    memory_policy policy = {
        .name = mode_name(mode & MODE_BITS),
        .binds = (mode & MODE_BITS) == MPOL_BIND,
        .nodes = mode & FLAG_RELATIVE_NODES ? resolve_relative(given, &allowed) : *given,
    };
    bool any = false;
    for (unsigned node = 0; node < MAX_NODES; node++) {
        /* With MPOL_F_STATIC_NODES, the kernel reports nodes that the cpuset forbids. */
        any |= policy.nodes.has[node] &= allowed.has[node];
        policy.without_cpus.has[node] =
            policy.nodes.has[node] && cpus_known && !with_cpus.has[node];
    }
    /* Before Linux 5.14, local allocation is reported as a preference for no node. */
    if ((mode & MODE_BITS) == MPOL_PREFERRED && !any)
        policy.name = mode_name(MPOL_LOCAL);
    return policy;
}

memory_policy policy_in_force(void)
{
    int mode;
    unsigned long mask[MASK_WORDS] = {0};
    if (get_mempolicy(&mode, mask, MAX_NODES + 1, NULL, 0) != 0)
        return (memory_policy){.name = "unknown"};
    node_set given;
    for (unsigned node = 0; node < MAX_NODES; node++)
        given.has[node] = mask[node / WORD_BITS] >> node % WORD_BITS & 1;
    return policy_from("", mode, &given);
}

memory_policy policy_of_a_run(void)
{
    memory_policy policy = policy_in_force();
    if (strcmp(policy.name, "default") != 0)
        return policy;
    node_set allowed = nodes_allowed("");
    return policy_from("", MPOL_INTERLEAVE, &allowed);
}

void interleave_pages(void)
{
    const char *name = policy_in_force().name;
    if (strcmp(name, "default") != 0 && strcmp(name, "unknown") != 0)
        return;
    node_set allowed = nodes_allowed("");
    unsigned long mask[MASK_WORDS] = {0};
    for (unsigned node = 0; node < MAX_NODES; node++)
        mask[node / WORD_BITS] |= (unsigned long)allowed.has[node] << node % WORD_BITS;
    /* The kernel reads one bit fewer than it is told. */
    if (set_mempolicy(MPOL_INTERLEAVE, mask, MAX_NODES + 1) != 0)
        note("warning: cannot interleave pages (%s); the kernel places them", strerror(errno));
}
