/* The samples of one point, and how they are shown. */
#ifndef HARNESS_COMPARISON_H
#define HARNESS_COMPARISON_H

#include "common/variant.h"
#include "json.h"
#include "statistics/ratio.h"
#include "timing/heat.h"

typedef struct lineup {
    variant structures[MAX_HEAT]; /* the first is the baseline */
    size_t count;
} lineup;

typedef struct comparison {
    json_t *line; /* of a plan, with no structure */
    point point;
    pairs samples[MAX_HEAT][METRICS]; /* each later structure's, over the baseline's */
    unsigned rounds;
    double seconds, disturbance; /* sums over the rounds */
    bool invalid, ended;
} comparison;

/* Takes a round's records, in the order of the lineup. */
void comparison_add(comparison *at, const lineup *all, json_t *const *records);

bool comparison_is_precise(const comparison *at, const lineup *all, double wanted);

/* Says so, and returns true, if an interval lies wholly below `least`. */
bool comparison_falls_below(const comparison *at, const lineup *all, double least);

void comparison_print_table(const comparison *at, const lineup *all);
void comparison_print_json(const comparison *at, const lineup *all);
void comparison_free(comparison *at);

#endif
