#include "summary.h"

#include "common/errors.h"
#include "ratio.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef enum figure { OPS, UPDATES, QUERIES, KEYS_PER_QUERY, LIVE_BYTES, FIGURES } figure;

typedef struct valid_trial {
    unsigned number;
    double figures[FIGURES];
} valid_trial;

typedef struct summary_row {
    const instance *instance;
    valid_trial *trials;
    size_t valid, invalid;
    histogram latencies[OP_KINDS];
} summary_row;

static summary_row *row_of(summary *block, const instance *under_test)
{
    for (size_t i = 0; i < block->count; i++)
        if (block->rows[i].instance == under_test)
            return &block->rows[i];
    block->rows = reallocate(block->rows, block->count + 1, sizeof *block->rows);
    block->rows[block->count] = (summary_row){.instance = under_test};
    return &block->rows[block->count++];
}

void summary_add(summary *block, const planned_trial *trial, const outcome *result)
{
    const measurement *run = &result->measured;
    summary_row *row = row_of(block, trial->instance);
    block->point = &trial->point;
    if (result->error) {
        row->invalid++;
        return;
    }
    row->trials = reallocate(row->trials, row->valid + 1, sizeof *row->trials);
    row->trials[row->valid++] = (valid_trial){
        .number = trial->number,
        .figures[OPS] = per_second(run, operations_of(run)),
        .figures[UPDATES] = per_second(run, updates_of(run)),
        .figures[QUERIES] = per_second(run, run->ops[OP_QUERY]),
        .figures[KEYS_PER_QUERY] = per_query(run, run->keys_returned),
        .figures[LIVE_BYTES] = (double)run->stats.live_bytes,
    };
    for (op_kind kind = 0; kind < OP_KINDS; kind++)
        histogram_merge(&row->latencies[kind], &run->latencies[kind]);
}

static void print_mean(const summary_row *row, figure column)
{
    static const char *const prefixes[] = {"", "K", "M", "G", "T"};
    double mean = 0;
    for (size_t i = 0; i < row->valid; i++)
        mean += row->trials[i].figures[column] / (double)row->valid;
    size_t prefix = 0;
    while (mean >= 999.95 && prefix + 1 < sizeof prefixes / sizeof *prefixes) {
        mean /= 1000;
        prefix++;
    }
    printf("  %*.4g%s", prefix ? 9 : 10, mean, prefixes[prefix]);
}

static void print_ratio(const summary_row *row, const summary_row *first, figure column)
{
    paired_ratio ratio = {0};
    for (size_t i = 0; i < row->valid; i++)
        for (size_t j = 0; j < first->valid; j++)
            if (row->trials[i].number == first->trials[j].number)
                ratio_add(&ratio, row->trials[i].figures[column], first->trials[j].figures[column]);
    double estimate = ratio_estimate(&ratio);
    char text[64] = "-";
    if (ratio.pairs > 1 && row != first)
        snprintf(text, sizeof text, "%.3f [%.3f, %.3f]", estimate, estimate / ratio_margin(&ratio),
                 estimate * ratio_margin(&ratio));
    else if (ratio.pairs > 0)
        snprintf(text, sizeof text, "%.3f", estimate);
    printf("  %-24s", text);
}

static void print_latencies(const summary_row *row)
{
    for (op_kind kind = 0; kind < OP_KINDS; kind++) {
        const histogram *times = &row->latencies[kind];
        if (times->samples)
            printf("  %-6s  p50 %" PRIu64 " ns, p99 %" PRIu64 " ns, p99.9 %" PRIu64 " ns\n",
                   op_names[kind], histogram_quantile(times, 0.5), histogram_quantile(times, 0.99),
                   histogram_quantile(times, 0.999));
    }
}

/* Dedicated threads are compared kind by kind, since their sum means little. */
static bool is_compared(const summary *block, figure column)
{
    const point *at = block->point;
    return block->count > 1 &&
           ((column == OPS && !is_dedicated(at)) || (column == UPDATES && at->update_threads > 0) ||
            (column == QUERIES && at->query_threads > 0));
}

static bool is_shown(const summary *block, figure column)
{
    return has_queries(block->point) || (column != QUERIES && column != KEYS_PER_QUERY);
}

static void print_row(const summary *block, const summary_row *row, int name_width)
{
    printf("%-*s  %6zu", name_width, row->instance->variant.label, row->valid);
    for (figure column = 0; column < FIGURES && row->valid; column++) {
        if (is_shown(block, column))
            print_mean(row, column);
        if (is_compared(block, column))
            print_ratio(row, &block->rows[0], column);
    }
    if (row->invalid)
        printf("  %zu INVALID", row->invalid);
    putchar('\n');
    print_latencies(row);
}

void summary_print(summary *block, bool oversubscribed)
{
    static const char *const headings[FIGURES] = {"ops/s", "updates/s", "queries/s", "keys/query",
                                                  "live bytes"};
    int name_width = (int)strlen("structure");
    for (size_t i = 0; i < block->count; i++)
        if (name_width < (int)strlen(block->rows[i].instance->variant.label))
            name_width = (int)strlen(block->rows[i].instance->variant.label);

    printf("%s%s\n", block->point->description, oversubscribed ? " (oversubscribed)" : "");
    printf("%-*s  trials", name_width, "structure");
    for (figure column = 0; column < FIGURES; column++) {
        if (is_shown(block, column))
            printf("  %10s", headings[column]);
        if (is_compared(block, column))
            printf("  %-24s", "ratio [95% interval]");
    }
    putchar('\n');
    for (size_t i = 0; i < block->count; i++)
        print_row(block, &block->rows[i], name_width);
    putchar('\n');
    flush_output();

    for (size_t i = 0; i < block->count; i++)
        free(block->rows[i].trials);
    free(block->rows);
    *block = (summary){0};
}
