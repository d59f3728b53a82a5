/* Keeps the library's cameras usable in the child of a fork. See memory/reclaim/recall.h. */
#ifndef API_FORK_H
#define API_FORK_H

#include "memory/domain.h"

/* False when out of memory. */
bool fork_watch(domain *domain);

/* Before the domain is drained. A second call does nothing. */
void fork_forget(domain *domain);

#endif
