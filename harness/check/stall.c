#include "stall.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "support.h"

#ifndef sigev_notify_thread_id /* named by glibc only from 2.41 */
#define sigev_notify_thread_id _sigev_un._tid
#endif

#define STALL_SIGNAL (SIGRTMIN + 5)

static _Thread_local timer_t timer;
static _Thread_local rng dice;
static _Thread_local volatile sig_atomic_t stalling;

/* Mostly a few operations' time. The long runs let a thread advance even where a signal is slow. */
static void arm(void)
{
    uint64_t run = rng_below(&dice, 4) ? rng_below(&dice, 12000) : rng_magnitude(&dice, 500) * 1000;
    timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 1000 + (long)run}, NULL);
}

static void stall(int signal)
{
    (void)signal;
    if (!stalling)
        return;
    int saved = errno;
    nanosleep(&(struct timespec){.tv_nsec = 1000 + 1000 * (long)rng_magnitude(&dice, 128)}, NULL);
    arm();
    errno = saved;
}

static void install_handler(void)
{
    sigaction(STALL_SIGNAL, &(struct sigaction){.sa_handler = stall, .sa_flags = SA_RESTART}, NULL);
}

void stalls_begin(uint64_t seed)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_handler);

    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = STALL_SIGNAL};
    event.sigev_notify_thread_id = gettid();
    if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0)
        fail("cannot create a timer");
    /* By default a sleep lasts at least 50 microseconds, which is a whole history. */
    prctl(PR_SET_TIMERSLACK, 1UL);
    dice = (rng){seed};
    stalling = 1;
    arm();
}

void stalls_end(void)
{
    stalling = 0;
    timer_delete(timer);
}
