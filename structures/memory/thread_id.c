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
static _Atomic uint64_t exits;
static pthread_key_t exit_key;
static _Atomic enum { KEY_MISSING, KEY_MADE, KEY_DELETED } exit_key_state;
static pthread_once_t exit_key_once = PTHREAD_ONCE_INIT;

static void on_thread_exit(void *unused)
{
    (void)unused;
    thread_id_release();
}

static void create_exit_key(void)
{
    if (pthread_key_create(&exit_key, on_thread_exit) == 0)
        atomic_store(&exit_key_state, KEY_MADE);
}

/* After dlclose, a thread that exits must not call into this code. */
__attribute__((destructor)) static void delete_exit_key(void)
{
    if (atomic_exchange(&exit_key_state, KEY_DELETED) == KEY_MADE)
        pthread_key_delete(exit_key);
}

/* A call from another thread-local destructor arms the key again, and so runs ours again. Once the
 * key is deleted the process is ending, and a number need not be given back. */
static bool arm_exit_key(void)
{
    pthread_once(&exit_key_once, create_exit_key);
    if (atomic_load(&exit_key_state) == KEY_MADE && pthread_setspecific(exit_key, &first_page) == 0)
        return true;
    return atomic_load(&exit_key_state) == KEY_DELETED;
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

bool thread_id_borrow(thread_lease *lease)
{
    return !thread_id_is_held(lease) && !atomic_exchange(&lease->held, true);
}

void thread_id_return(thread_lease *lease)
{
    atomic_store(&lease->held, false);
}

bool thread_id_acquire(void)
{
    if (this_thread_id.number != NO_THREAD_ID)
        return true;
    if (!arm_exit_key())
        return false;

    size_t number = NO_THREAD_ID + 1;
    for (lease_page *page = &first_page; page; page = next_page(page)) {
        for (size_t i = 0; i < LEASES_PER_PAGE; i++, number++) {
            if (thread_id_borrow(&page->leases[i])) {
                atomic_store(&page->leases[i].clock, threads_own_clock());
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
    if (lease) {
        thread_id_return(lease);
        atomic_fetch_add(&exits, 1);
    }
}

uint64_t thread_id_exits(void)
{
    return atomic_load(&exits);
}

void thread_id_after_fork(void)
{
    if (this_thread_id.lease)
        atomic_store(&this_thread_id.lease->clock, threads_own_clock());
}
