#include "summary.h"

#include "common/errors.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The columns are the metrics, and then these. */
enum { KEYS_PER_QUERY = METRICS, LIVE_BYTES, FIGURES };

const char *const metric_headings[FIGURES] = {"ops/s", "updates/s", "queries/s", "keys/query",
                                              "live bytes"};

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

void summary_add(summary *block, const trial *done, const outcome *result)
{
    const measurement *run = &result->measured;
    summary_row *row = row_of(block, done->instance);
    block->point = &done->point;
    if (result->error) {
        row->invalid++;
        return;
    }
    row->trials = reallocate(row->trials, row->valid + 1, sizeof *row->trials);
    row->trials[row->valid++] = (valid_trial){
        .number = done->number,
        .figures[METRIC_OPS] = per_second(run, operations_of(run)),
        .figures[METRIC_UPDATES] = per_second(run, updates_of(run)),
        .figures[METRIC_QUERIES] = per_second(run, run->ops[OP_QUERY]),
        .figures[KEYS_PER_QUERY] = run->keys_per_query,
        .figures[LIVE_BYTES] = (double)run->stats.live_bytes,
    };
    for (op_kind kind = 0; kind < OP_KINDS; kind++)
        histogram_merge(&row->latencies[kind], &run->latencies[kind]);
}

void print_quantity(double quantity)
{
    static const char *const prefixes[] = {"", "K", "M", "G", "T"};
    size_t prefix = 0;
    while (quantity >= 999.95 && prefix + 1 < sizeof prefixes / sizeof *prefixes) {
        quantity /= 1000;
        prefix++;
    }
    printf("  %*.4g%s", prefix ? 9 : 10, quantity, prefixes[prefix]);
}

void print_ratio(ratio found)
{
    char text[96] = "-";
    if (isfinite(found.value) && isfinite(found.high))
        snprintf(text, sizeof text, "%.3f [%.3f, %.3f]", found.value, found.low, found.high);
    else if (isfinite(found.value))
        snprintf(text, sizeof text, "%.3f", found.value);
    printf("  %-24s", text);
}

static void print_mean(const summary_row *row, unsigned column)
{
    double mean = 0;
    for (size_t i = 0; i < row->valid; i++)
        mean += row->trials[i].figures[column] / (double)row->valid;
    print_quantity(mean);
}

/* The rate comes from the same estimate as the ratio, so that the rates divide to it. */
static void print_compared(const summary_row *row, const summary_row *first, metric column)
{
    pairs samples = {0};
    for (size_t i = 0; i < row->valid; i++)
        for (size_t j = 0; j < first->valid; j++)
            if (row->trials[i].number == first->trials[j].number)
                pairs_add(&samples, row->trials[i].figures[column],
                          first->trials[j].figures[column]);
    ratio found = samples.count ? ratio_of(&samples) : (ratio){.value = NAN};
    if (samples.count)
        print_quantity(found.above);
    else
        print_mean(row, column);
    found.high = row == first ? INFINITY : found.high;
    print_ratio(found);
    pairs_free(&samples);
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

static bool has_ratio(const summary *block, unsigned column)
{
    return block->count > 1 && column < METRICS && is_compared(block->point, column);
}

static bool is_shown(const summary *block, unsigned column)
{
    return has_queries(block->point) || (column != METRIC_QUERIES && column != KEYS_PER_QUERY);
}

static void print_row(const summary *block, const summary_row *row, int name_width)
{
    printf("%-*s  %6zu", name_width, row->instance->variant.label, row->valid);
    for (unsigned column = 0; column < FIGURES && row->valid; column++) {
        if (has_ratio(block, column))
            print_compared(row, &block->rows[0], column);
        else if (is_shown(block, column))
            print_mean(row, column);
    }
    if (row->invalid)
        printf("  %zu INVALID", row->invalid);
    putchar('\n');
    print_latencies(row);
}

void summary_print(summary *block, bool oversubscribed)
{
    int name_width = (int)strlen("structure");
    for (size_t i = 0; i < block->count; i++)
        if (name_width < (int)strlen(block->rows[i].instance->variant.label))
            name_width = (int)strlen(block->rows[i].instance->variant.label);

    printf("%s%s\n", block->point->description, oversubscribed ? " (oversubscribed)" : "");
    printf("%-*s  trials", name_width, "structure");
    for (unsigned column = 0; column < FIGURES; column++) {
        if (is_shown(block, column))
            printf("  %10s", metric_headings[column]);
        if (has_ratio(block, column))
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
