#include "memory/domain.h"

#include <stdlib.h>
#include <string.h>

#include "platform/os.h"

void domain_init(domain *domain, size_t local_size)
{
    memset(domain, 0, sizeof *domain);
    domain->unscanned = &domain->lineup;
    domain->local_size = local_size;
}

/* Table i has the numbers from FIRST_RECORDS x 2^i to twice that. NULL if the table is missing and
 * is not to be made, or cannot be. */
static thread *_Atomic *record_slot(domain *domain, size_t number, bool make)
{
    if (number < FIRST_RECORDS)
        return &domain->first_records[number];
    int index = 63 - __builtin_clzll(number / FIRST_RECORDS);
    size_t size = (size_t)FIRST_RECORDS << index;
    thread *_Atomic *table = atomic_load(&domain->record_tables[index]);
    if (!table && make) {
        thread *_Atomic *fresh = calloc(size, sizeof *fresh);
        if (fresh && atomic_compare_exchange_strong(&domain->record_tables[index], &table, fresh))
            table = fresh;
        else
            free(fresh);
    }
    return table ? &table[number - size] : NULL;
}

thread *domain_record(domain *domain, size_t number)
{
    thread *_Atomic *slot = record_slot(domain, number, false);
    return slot ? atomic_load(slot) : NULL;
}

static void thread_destroy(domain *domain, thread *record)
{
    os_free(record, sizeof *record + domain->local_size);
}

static thread *thread_create(domain *domain)
{
    thread *self = os_allocate(sizeof *self + domain->local_size);
    if (!self)
        return NULL;
    memset(self, 0, sizeof *self + domain->local_size);
    self->domain = domain;
    self->lease = this_thread_id.lease;
    self->pool.depot = &domain->depot;
    atomic_init(&self->announced, PARKED);
    for (size_t i = 0; i < 2; i++)
        self->seats[i] = (seat){.owner = self, .bag = &self->bags[i]};
    self->seat = &self->seats[0];
    self->bag = self->seat->bag;
    self->spare = node_allocate(self, sizeof(limbo));
    if (!self->spare) {
        pool_flush(&self->pool);
        thread_destroy(domain, self);
        return NULL;
    }
    thread *first = atomic_load(&domain->threads);
    do
        self->next = first;
    while (!atomic_compare_exchange_weak(&domain->threads, &first, self));
    return self;
}

thread *domain_thread_slow(domain *domain)
{
    if (this_thread_id.number == NO_THREAD_ID && !thread_id_acquire())
        return NULL;
    thread *_Atomic *slot = record_slot(domain, this_thread_id.number, true);
    if (!slot)
        return NULL;
    thread *self = atomic_load(slot);
    if (!self && (self = thread_create(domain)))
        atomic_store(slot, self);
    return self;
}

void domain_destroy(domain *domain)
{
    for (thread *record = atomic_load(&domain->threads); record; record = record->next) {
        limbo *unused[] = {record->spare, record->bags[0].filling, record->bags[1].filling};
        for (size_t i = 0; i < sizeof unused / sizeof *unused; i++) {
            if (unused[i])
                node_free(record, unused[i], sizeof(limbo));
        }
    }
    for (thread *record = atomic_load(&domain->threads), *next; record; record = next) {
        next = record->next;
        thread_destroy(domain, record);
    }
    for (size_t i = 0; i < RECORD_TABLES; i++)
        free(atomic_load(&domain->record_tables[i]));
    depot_destroy(&domain->depot);
}

domain_usage domain_measure(domain *domain)
{
    domain_usage stats = {.reserved_bytes = depot_reserved_bytes(&domain->depot)};
    uint64_t live_bytes = 0;
    for (thread *record = atomic_load(&domain->threads); record; record = record->next) {
        live_bytes += tally_read(&record->pool.live_bytes);
        stats.nodes_visited += tally_read(&record->nodes_visited);
    }
    /* Beside running threads the sum can see a free and miss its allocation. */
    stats.live_bytes = (int64_t)live_bytes < 0 ? 0 : live_bytes;
    return stats;
}
