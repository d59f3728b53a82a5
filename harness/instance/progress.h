/* Says on standard error what is running: a line each in a log, one changing line on a terminal. */
#ifndef HARNESS_PROGRESS_H
#define HARNESS_PROGRESS_H

#include <stddef.h>

/* The place in the plan that the next lines show. */
void progress_position(size_t trial, size_t trials);

/* Also sets the watchdog on `who`. */
__attribute__((format(printf, 2, 3))) void progress_begin(const char *who, const char *format, ...);

/* These two show on a terminal only. */
__attribute__((format(printf, 1, 2))) void progress_status(const char *format, ...);
void progress_bar(double fraction);

/* Makes way for other output, and rests the watchdog, since that output may block. */
void progress_end(void);

#endif
