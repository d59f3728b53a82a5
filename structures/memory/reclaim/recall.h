/* Recalls: getting at the garbage of all threads, for a barrier or before a fork.
 *
 * A recall parks each thread that is outside, and asks each of the others to abandon its garbage at
 * the end of its next collection, when no reclaimer of its own is still running. Meanwhile
 * domain.recalling keeps everyone else from adopting orphans. A thread that saw it unset is on the
 * lineup and collecting by then, and so is asked too. Once all have answered, everything that was
 * retired before the recall has been reclaimed or is an orphan, and the caller adopts them all.
 *
 * After a fork only one thread is left. One that was lost in the middle of an operation must go on
 * holding the epoch, since helpers rely on what it can reach. So a fork first calls a lull: threads
 * finish their operations and wait before the next. It is kept once a round finds all of them
 * parked or resting. A thread that takes a seat or ends a rest announces first and looks for a lull
 * second, so either the round sees it or it sees the lull. One that never leaves for long enough to
 * be parked is asked to collect, and looks then.
 *
 * All waits are bounded. The round may never succeed, and a thread that tires of waiting ends the
 * lull for all. The child then goes by the announcements that it finds. A new lull first lets the
 * threads of the last one go, so forks in a loop starve nobody. */
#ifndef MEMORY_RECLAIM_RECALL_H
#define MEMORY_RECLAIM_RECALL_H

#include "memory/reclaim/collect.h"

/* These two need may_collect. The first reclaims what it can of all threads' garbage, but only
 * spins briefly for a thread that is inside. The second waits as long as it takes, and returns
 * false only if the epochs are paused. Both then give empty pages back to the system. */
void recall_briefly(thread *self);
bool recall_all(thread *self);

/* Before a fork: the lull, and then the wait for it, which ends with the lineup locked.
 * threads_fence_all belongs between them. */
void recall_call_lull(domain *domain, patience *patience);
void recall_await_lull(domain *domain, patience *patience);

/* After it, in the parent and in the child. */
void recall_end_lull(domain *domain);
void recall_drop_lost_threads(domain *domain);

#endif
