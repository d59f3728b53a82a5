#include "api/fork.h"

#include <pthread.h>

#include "memory/reclaim/recall.h"

enum { FORK_PATIENCE = 1000000 }; /* microseconds, for each of two waits, on all domains together */

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static domain *watched;
static pthread_once_t handlers_once = PTHREAD_ONCE_INIT;
static bool have_handlers;

static void before_fork(void)
{
    pthread_mutex_lock(&lock);
    patience patience = {.left = FORK_PATIENCE};
    for (domain *domain = watched; domain; domain = domain->next)
        recall_call_lull(domain, &patience);
    if (watched)
        threads_fence_all();
    patience = (struct patience){.left = FORK_PATIENCE};
    for (domain *domain = watched; domain; domain = domain->next)
        recall_await_lull(domain, &patience);
}

static void in_parent(void)
{
    for (domain *domain = watched; domain; domain = domain->next)
        recall_end_lull(domain);
    pthread_mutex_unlock(&lock);
}

static void in_child(void)
{
    thread_id_after_fork();
    for (domain *domain = watched; domain; domain = domain->next)
        recall_drop_lost_threads(domain);
    pthread_mutex_unlock(&lock);
}

/* The C library removes them again at dlclose. */
static void add_handlers(void)
{
    have_handlers = pthread_atfork(before_fork, in_parent, in_child) == 0;
}

bool fork_watch(domain *domain)
{
    pthread_once(&handlers_once, add_handlers);
    if (!have_handlers)
        return false;
    pthread_mutex_lock(&lock);
    domain->next = watched;
    domain->previous = &watched;
    if (watched)
        watched->previous = &domain->next;
    watched = domain;
    pthread_mutex_unlock(&lock);
    return true;
}

void fork_forget(domain *domain)
{
    pthread_mutex_lock(&lock);
    if (domain->previous) {
        *domain->previous = domain->next;
        if (domain->next)
            domain->next->previous = domain->previous;
        domain->previous = NULL;
    }
    pthread_mutex_unlock(&lock);
}
