/* NUMA nodes, and the memory policy that chooses among them. */
#ifndef HARNESS_NODES_H
#define HARNESS_NODES_H

#include <stdbool.h>

enum { MAX_NODES = 1024 }; /* the most that Linux can be built for */

typedef struct node_set {
    bool has[MAX_NODES];
} node_set;

typedef struct memory_policy {
    const char *name;
    bool binds;            /* an allocation fails when `nodes` are full */
    node_set nodes;        /* that the policy names; none if pages go where they are first used */
    node_set without_cpus; /* those of `nodes` that have no CPU, such as CXL memory */
} memory_policy;

/* The calling thread's. Its name is "unknown" if the system will not say. */
memory_policy policy_in_force(void);

/* For what get_mempolicy(2) returned. `root` is put before /proc and /sys. */
memory_policy policy_from(const char *root, int mode, const node_set *given);

/* What interleave_pages would leave in force. */
memory_policy policy_of_a_run(void);

/* As `numactl -i all`, for this thread and those that it starts. Keeps a policy that is already
 * set, and only warns if the system refuses, as containers and WSL do. */
void interleave_pages(void);

/* The nodes that have memory, and those of them that this process's cpuset lets it use. */
node_set nodes_with_memory(const char *root);
node_set nodes_allowed(const char *root);

#endif
