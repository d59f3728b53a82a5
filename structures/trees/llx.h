/* LLX and SCX (Brown, Ellen and Ruppert, "Pragmatic primitives for non-blocking data structures",
 * PODC 2013), over any link of versioning/links/link.h.
 *
 * An SCX freezes the nodes that its LLXs read, if none has changed since, and swings one link of
 * the first. That is its linearization point. The others stay frozen for ever: they are finalized,
 * and the swing must unlink them. A node without links cannot change, and needs no LLX.
 *
 * A node's `info` is either a version number or the record of the SCX that has frozen it. In the
 * paper a record stays in `info` after its SCX ends, and says whether it has. Here thawing puts the
 * next version in its place. So an LLX reads one cache line, versions never repeat, and a record
 * needs no state: a node that neither has the expected version nor points to the record never will
 * again, so all helpers come to the same verdict.
 *
 * A record is retired by its owner. A helper finds it either while the owner is in its critical
 * section, or in a finalized node that was linked when its own section began. Either way
 * memory/epoch.h keeps the record and all that it names. All calls belong in a critical section.
 *
 * Lock-freedom, in a tree: list a parent before its children. Thawing goes in reverse, so only an
 * SCX that starts strictly deeper can make one fail that has frozen anything. */
#ifndef TREES_LLX_H
#define TREES_LLX_H

#include "versioning/links/link.h"

/* Zero in a new node. */
typedef _Atomic uintptr_t llx_info;

enum { INFO_FROZEN = 1, INFO_VERSION_STEP = 2 };

/* What links an SCX to an earlier LLX. */
typedef struct llx_ticket {
    llx_info *info;
    uintptr_t version;
} llx_ticket;

typedef struct scx_record {
    swing swing;
    size_t count;
    llx_ticket tickets[];
} scx_record;

static inline uintptr_t frozen_for(const scx_record *record)
{
    return (uintptr_t)record | INFO_FROZEN;
}

static inline bool scx_freeze(const scx_record *record, size_t index)
{
    uintptr_t info = record->tickets[index].version;
    return atomic_compare_exchange_strong(record->tickets[index].info, &info, frozen_for(record)) ||
           info == frozen_for(record);
}

static inline void scx_thaw(const scx_record *record, size_t index)
{
    uintptr_t info = frozen_for(record);
    atomic_compare_exchange_strong(record->tickets[index].info, &info,
                                   record->tickets[index].version + INFO_VERSION_STEP);
}

/* Finishes an SCX that has frozen its first node. True if it committed. */
static inline bool scx_help(thread *self, const scx_record *record)
{
    for (size_t i = 1; i < record->count; i++) {
        if (unlikely(!scx_freeze(record, i))) {
            while (i > 0)
                scx_thaw(record, --i);
            return false;
        }
    }
    link_swing(self, &record->swing);
    scx_thaw(record, 0);
    return true;
}

OUT_OF_LINE static void llx_help(thread *self, uintptr_t info)
{
    if (info & INFO_FROZEN)
        scx_help(self, (const scx_record *)(info - INFO_FROZEN));
}

/* Reads `count` of a node's links into `values`. True if they are a snapshot, with a ticket for
 * an SCX. False if the node is finalized or an SCX interfered; each value was still in its link. */
ALWAYS_INLINE bool llx(thread *self, llx_info *info, node_link *links, size_t count, void **values,
                       llx_ticket *ticket)
{
    *ticket = (llx_ticket){info, atomic_load(info)};
    for (size_t i = 0; i < count; i++)
        values[i] = link_read(self, &links[i]);
    uintptr_t after = atomic_load(info);
    if (likely(after == ticket->version && !(after & INFO_FROZEN)))
        return true;
    llx_help(self, after);
    return false;
}

/* Swings `link`, which is in the node of the first ticket, from `old`, which that LLX gave, to a
 * new node. VCAS_OK, VCAS_MISMATCH or VCAS_NO_MEMORY. After VCAS_OK the swing is stamped, and the
 * caller retires what it unlinked; otherwise no other thread has seen `fresh`. */
ALWAYS_INLINE vcas_status scx(thread *self, const llx_ticket *tickets, size_t count,
                              node_link *link, void *old, void *fresh)
{
    size_t size = sizeof(scx_record) + count * sizeof *tickets;
    scx_record *record = node_allocate(self, size);
    if (unlikely(!record))
        return VCAS_NO_MEMORY;
    if (unlikely(!link_prepare(self, &record->swing, link, old, fresh))) {
        node_free(self, record, size);
        return VCAS_NO_MEMORY;
    }
    record->count = count;
    for (size_t i = 0; i < count; i++)
        record->tickets[i] = tickets[i];

    bool committed = scx_freeze(record, 0) && scx_help(self, record);
    if (unlikely(!committed))
        link_abandon(self, &record->swing);
    epoch_retire(self, record, size);
    return committed ? VCAS_OK : VCAS_MISMATCH;
}

#endif
