#include "lane.h"

#include "common/watchdog.h"

#include <math.h>
#include <stdlib.h>

void lane_open(lane *one, team *workers, const point *at)
{
    const instance *under_test = one->under_test;
    watchdog_suspect(under_test->variant.label);
    shared_work *work = one->work = allocate_apart(1, sizeof *work);
    *work = (shared_work){
        .sorted_taken = under_test->highest_key,
        .under_test = under_test,
        .point = at,
        .workers = allocate(at->threads, sizeof(struct worker *)),
        .reports = allocate(at->threads, sizeof *work->reports),
        .latencies = at->latency ? allocate(at->threads, sizeof *work->latencies) : NULL,
    };
    if (at->dist == DIST_ZIPF) {
        work->hot_keys = permutation_of(at->key_range, rng_seeded(at->seed, STREAM_HOT_KEYS));
        zipf_init(&work->ranks, at->key_range, at->zipf_exponent);
    }
    if (at->ycsb)
        work->table = table_open(under_test, at);
    else
        work->witnesses =
            witnesses_call(under_test, at, at->dist == DIST_ZIPF ? &work->hot_keys : NULL);
    one->nodes_visited_before = instance_stats(under_test).nodes_visited;
    team_run(workers, worker_create, work);
}

static double operations_in(const thread_report *report)
{
    uint64_t sum = 0;
    for (op_kind kind = 0; kind < OP_KINDS; kind++)
        sum += report->ops[kind];
    return (double)sum;
}

static void add_shares(measurement *result, const thread_report *role, unsigned threads)
{
    double mean = 0;
    for (unsigned i = 0; i < threads; i++)
        mean += operations_in(&role[i]) / threads;
    for (unsigned i = 0; i < threads; i++) {
        double share = mean > 0 ? operations_in(&role[i]) / mean : 0;
        result->least_share = fmin(result->least_share, share);
        result->greatest_share = fmax(result->greatest_share, share);
    }
}

static void add_up(const lane *one)
{
    const shared_work *work = one->work;
    const point *at = work->point;
    measurement *result = one->result;
    double queries = 0, keys_returned = 0;
    result->threads = at->threads;
    for (unsigned i = 0; i < at->threads; i++) {
        const thread_report *report = &work->reports[i];
        for (op_kind kind = 0; kind < OP_KINDS; kind++) {
            result->ops[kind] += report->ops[kind];
            if (work->latencies)
                histogram_merge(&result->latencies[kind], &work->latencies[i][kind]);
        }
        queries += (double)report->queries;
        keys_returned += (double)report->keys_returned;
        result->cpus[i] = report->cpu;
    }
    if (result->ops[OP_QUERY]) {
        result->keys_per_query = keys_returned / queries;
        result->nodes_per_query =
            (double)(result->stats.nodes_visited - one->nodes_visited_before) / queries;
    }
    result->least_share = INFINITY;
    add_shares(result, work->reports, at->update_threads);
    add_shares(result, work->reports + at->update_threads, at->threads - at->update_threads);
}

static void settle_accounts(instance *under_test, const shared_work *work)
{
    const point *at = work->point;
    const structure *type = under_test->variant.type;
    /* Inserts of distinct keys change the contents in a known way, even if they are blind. */
    bool blind = (type->traits & BLIND_UPDATES) && !at->ycsb &&
                 (at->dist != DIST_SORTED || at->mix[OP_DELETE] > 0);
    for (const thread_report *report = work->reports; report < work->reports + at->threads;
         report++) {
        if (blind)
            under_test->blind_updates += report->updates;
        else
            ledger_merge(&under_test->expected, report->change);
        if (is_queue(type))
            under_test->highest_key += report->updates;
        if (report->contradiction)
            under_test->contradiction = report->contradiction;
        if (report->error)
            instance_fault(under_test, "%s", report->error);
    }
    under_test->streams_used += at->threads;
    if (at->dist == DIST_SORTED)
        under_test->highest_key =
            work->sorted_taken < at->key_range ? work->sorted_taken : at->key_range;
    if (at->ycsb)
        under_test->records = table_close(work->table);
    if (loads_in_order(at))
        under_test->highest_key = under_test->records;
}

void lane_close(lane *one, team *workers)
{
    shared_work *work = one->work;
    watchdog_suspect(one->under_test->variant.label);
    team_run(workers, worker_destroy, work);
    one->result->stats = instance_stats(one->under_test);
    add_up(one);
    settle_accounts(one->under_test, work);
    witnesses_dismiss(&work->witnesses);
    free(work->workers);
    free(work->reports);
    free(work->latencies);
    free(work);
}
