/* Turns perf's events on for the timed phases alone, through the channel of its --control option.
 */
#ifndef HARNESS_PROFILER_H
#define HARNESS_PROFILER_H

#include <stdbool.h>

/* `channel` is as perf takes it: fifo:CONTROL[,ACK] or fd:CONTROL[,ACK]. Ends with a usage error
 * unless perf is listening. Turns the events off. */
void profiler_connect(const char *channel);

/* Returns when perf has acknowledged, if it can. Does nothing unless connected. */
void profiler_enable(bool on);

#endif
