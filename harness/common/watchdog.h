/* Turns a crash or a hang into exit status 1 and a message that names the structure at fault. */
#ifndef HARNESS_WATCHDOG_H
#define HARNESS_WATCHDOG_H

/* Call once, and all of these but the last from one thread. */
void watchdog_start(double timeout);

/* Blames `who` from now on: "WHO hung in ACTIVITY". Copies both, and implies watchdog_allow(0). */
void watchdog_watch(const char *who, const char *activity);

/* The same, with the activity as it was. */
void watchdog_suspect(const char *who);

/* The next call to the watchdog is due in `seconds` plus the timeout. */
void watchdog_allow(double seconds);

/* No structure is running. */
void watchdog_rest(void);

/* Runs body(context) so that even an overflow of this thread's stack is reported. */
void watchdog_cover_stack(void (*body)(void *context), void *context);

#endif
