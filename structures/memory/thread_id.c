#include "memory/thread_id.h"

#include <pthread.h>
#include <stdlib.h>

enum { LEASES_PER_PAGE = 256 };

/* Pages are never freed: records point into them. */
typedef struct lease_page {
    thread_lease leases[LEASES_PER_PAGE];
    struct lease_page *_Atomic next;
} lease_page;

_Thread_local thread_id this_thread_id __attribute__((tls_model("initial-exec")));

static lease_page first_page;
static pthread_key_t exit_key;
static bool have_exit_key;
static pthread_once_t exit_key_once = PTHREAD_ONCE_INIT;

static void on_thread_exit(void *unused)
{
    (void)unused;
    thread_id_release();
}

static void create_exit_key(void)
{
    have_exit_key = pthread_key_create(&exit_key, on_thread_exit) == 0;
}

static lease_page *next_page(lease_page *page)
{
    lease_page *next = atomic_load(&page->next);
    if (next)
        return next;
    lease_page *fresh = calloc(1, sizeof *fresh);
    if (!fresh || atomic_compare_exchange_strong(&page->next, &next, fresh))
        return fresh;
    free(fresh);
    return next;
}

static bool claim(thread_lease *lease, uint64_t state)
{
    return state % 2 == 0 && atomic_compare_exchange_strong(lease, &state, state + 1);
}

bool thread_id_acquire(void)
{
    if (this_thread_id.number != NO_THREAD_ID)
        return true;
    /* A call from another thread-local destructor arms the key again, and so runs ours again. */
    pthread_once(&exit_key_once, create_exit_key);
    if (!have_exit_key || pthread_setspecific(exit_key, &first_page) != 0)
        return false;

    size_t number = NO_THREAD_ID + 1;
    for (lease_page *page = &first_page; page; page = next_page(page)) {
        for (size_t i = 0; i < LEASES_PER_PAGE; i++, number++) {
            if (claim(&page->leases[i], atomic_load(&page->leases[i]))) {
                this_thread_id = (thread_id){number, &page->leases[i]};
                return true;
            }
        }
    }
    return false;
}

void thread_id_release(void)
{
    thread_lease *lease = this_thread_id.lease;
    this_thread_id = (thread_id){NO_THREAD_ID, NULL};
    if (lease)
        atomic_fetch_add(lease, 1);
}

bool thread_id_borrow(thread_lease *lease, uint64_t *seen)
{
    uint64_t state = atomic_load(lease);
    if (state == *seen || !claim(lease, state))
        return false;
    *seen = state;
    return true;
}

void thread_id_return(thread_lease *lease, uint64_t seen)
{
    atomic_store(lease, seen);
}
