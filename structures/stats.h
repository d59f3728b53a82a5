/* A domain's figures, as the driver takes them. */
#ifndef STATS_H
#define STATS_H

#include "memory/domain.h"
#include "structure.h"

static inline structure_stats domain_stats(domain *domain)
{
    domain_usage usage = domain_measure(domain);
    return (structure_stats){.live_bytes = usage.live_bytes,
                             .reserved_bytes = usage.reserved_bytes,
                             .nodes_visited = usage.nodes_visited};
}

#endif
