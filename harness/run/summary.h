/* The table for people: a block for each point, and in it a row for each structure. */
#ifndef HARNESS_SUMMARY_H
#define HARNESS_SUMMARY_H

#include "statistics/ratio.h"
#include "timing/heat.h"

/* Starts zeroed. */
typedef struct summary {
    const point *point;
    struct summary_row *rows;
    size_t count;
} summary;

/* All the trials added since the last print must be of one point. */
void summary_add(summary *block, const trial *done, const outcome *result);

/* Prints the block, and empties it. */
void summary_print(summary *block, bool oversubscribed);

/* Cells, which a comparison's table has too. */
extern const char *const metric_headings[];
void print_quantity(double quantity);
void print_ratio(ratio found);

#endif
