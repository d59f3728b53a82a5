/* A history: operations for each thread, and, once performed, their answers and their timing.
 *
 *     history h = {.initial.queue = is_queue(table)};
 *     generate_history(&g, &h, threads, each);
 *     history_run_thread(&h, on, t);      in each thread t, real or simulated
 *     history_close(&h, on, g.keys);      when all have finished
 *     if (!linearizable(&h)) { history_shrink(&h); history_print(&h, stderr); }
 *     history_continue(&h) or history_free(&h);
 */
#ifndef CHECK_HISTORY_H
#define CHECK_HISTORY_H

#include <stdatomic.h>

#include "model.h"

enum { HISTORY_THREADS = 16, HISTORY_SNAPSHOTS = 8 };

/* Released by whoever leaves it last, so that any thread may read or release it at any time. */
typedef struct shared_snapshot {
    vcas_snapshot *handle;
    atomic_uint users;
    atomic_bool held;
} shared_snapshot;

typedef struct history {
    model initial;
    operation *operations; /* each thread's in its own order */
    size_t count, room;
    bool require_atomic; /* check multi-point queries even if the structure promises nothing */
    bool projected;      /* shrinking left out keys */

    unsigned snapshot_count;
    shared_snapshot snapshots[HISTORY_SNAPSHOTS];
    _Atomic uint64_t clock, updates_begun, updates_ended;
} history;

/* Appends a copy of `op`. An OP_TAKE gets the next of the HISTORY_SNAPSHOTS numbers. */
operation *history_add(history *h, const operation *op);

/* Performs one of the history's operations. It allocates nothing and never blocks.
 * A read of a snapshot that is not held is skipped. Without ATOMIC_QUERIES, the answer to a
 * multi-point query is checked only if no update overlaps it. */
void history_perform(history *h, checked_instance on, operation *op);
void history_run_thread(history *h, checked_instance on, unsigned thread);

/* Reads and releases the snapshots still held, then reads the whole map or drains the queue, so
 * that the check covers the final contents. `max_size` bounds the size of a map. */
void history_close(history *h, checked_instance on, size_t max_size);

/* Empties a closed, linearizable history, which then starts from the contents it ended with. */
void history_continue(history *h);

void history_free(history *h);

#endif
