/* Draws a scenario's prefill and operations. */
#ifndef SCHED_SCRIPT_H
#define SCHED_SCRIPT_H

#include "scenario.h"

/* Sets s->keys and s->script, and leaves s->on prefilled with s->script.initial. */
void script_draw(scenario *s, shape shape);

/* A new instance on an empty heap. */
checked_instance fresh_instance(const structure *table, structure_options options);

#endif
