#include "memory/domain.h"

#include <stdlib.h>
#include <string.h>

#include "memory/epoch.h"
#include "platform/os.h"

void domain_init(domain *domain, size_t local_size)
{
    memset(domain, 0, sizeof *domain);
    atomic_init(&domain->epoch, QUIESCENT + 1);
    domain->local_size = local_size;
}

static thread_page *next_page(thread_page *page)
{
    thread_page *next = atomic_load(&page->next);
    if (next)
        return next;
    thread_page *fresh = calloc(1, sizeof *fresh);
    if (!fresh || atomic_compare_exchange_strong(&page->next, &next, fresh))
        return fresh;
    free(fresh);
    return next;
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
    if (!epoch_join(self)) {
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
    if (!thread_id_acquire())
        return NULL;
    thread_page *page = &domain->first_page;
    for (size_t skip = this_thread_id.number / THREADS_PER_PAGE; page && skip > 0; skip--)
        page = next_page(page);
    if (!page)
        return NULL;

    thread *_Atomic *slot = &page->by_number[this_thread_id.number % THREADS_PER_PAGE];
    thread *self = atomic_load(slot);
    if (!self && (self = thread_create(domain)))
        atomic_store(slot, self);
    return self;
}

void domain_destroy(domain *domain)
{
    epoch_destroy(domain);
    for (thread *record = atomic_load(&domain->threads), *next; record; record = next) {
        next = record->next;
        thread_destroy(domain, record);
    }
    for (thread_page *page = atomic_load(&domain->first_page.next), *next; page; page = next) {
        next = atomic_load(&page->next);
        free(page);
    }
    depot_destroy(&domain->depot);
}

structure_stats domain_stats(domain *domain)
{
    structure_stats stats = {.reserved_bytes = depot_reserved_bytes(&domain->depot)};
    uint64_t live_bytes = 0;
    for (thread *record = atomic_load(&domain->threads); record; record = record->next) {
        live_bytes += tally_read(&record->pool.live_bytes);
        stats.nodes_visited += tally_read(&record->nodes_visited);
    }
    /* Beside running threads the sum can see a free and miss its allocation. */
    stats.live_bytes = (int64_t)live_bytes < 0 ? 0 : live_bytes;
    return stats;
}
