/* Whatever this loop costs is added to every structure's time, and hides their differences. So it
 * is compiled once for each way of drawing keys, touches only its own stack and one read-only
 * flag, and does its accounts without branching on results. */
#include "worker.h"

#include "common/errors.h"
#include "common/stopwatch.h"

#include <sched.h>
#include <stdlib.h>

#define SPECIALISED static inline __attribute__((always_inline))

enum { SORTED_CHUNK = 1024, LATENCY_PERIOD = 32, CHECK_STRIDE = 128 };

/* A queue is a fourth way of drawing keys: it has none. */
typedef enum key_source {
    KEYS_UNIFORM = DIST_UNIFORM,
    KEYS_ZIPF = DIST_ZIPF,
    KEYS_SORTED = DIST_SORTED,
    KEYS_NONE
} key_source;

typedef struct worker {
    structure type;
    void *self;
    workload *shared;
    unsigned thread;
    rng random;
    uint64_t key_range;
    unsigned below[OP_QUERY]; /* a roll of [0, 100) below this is that kind, or an earlier one */
    bool put;
    uint64_t last_sorted, chunk_end;
    testimony *testimony;

    query_kind query;
    uint64_t rqsize;
    size_t capacity;
    vcas_pair *pairs;
    uint64_t *keys, *values;
    bool *found;

    uint64_t wrong_answers;
    tally tally;
} worker;

SPECIALISED vcas_status checked(worker *me, vcas_status status)
{
    if (__builtin_expect(status < 0, 0))
        me->tally.error = status_error(status);
    return status;
}

SPECIALISED bool stopped(const workload *shared)
{
    /* Relaxed: the flag carries no data, and results are read after the threads are joined. */
    return atomic_load_explicit(&shared->stop, memory_order_relaxed);
}

SPECIALISED uint64_t draw_key(worker *me, key_source source)
{
    if (source == KEYS_ZIPF)
        return 1 + permute(&me->shared->hot_keys, zipf_draw(&me->shared->ranks, &me->random) - 1);
    return 1 + rng_below(&me->random, source == KEYS_SORTED ? me->last_sorted : me->key_range);
}

static bool take_sorted_chunk(worker *me)
{
    me->last_sorted = atomic_fetch_add(&me->shared->sorted_taken, SORTED_CHUNK);
    me->chunk_end = me->last_sorted + SORTED_CHUNK;
    if (me->chunk_end > me->key_range)
        me->chunk_end = me->key_range;
    return me->last_sorted < me->chunk_end;
}

/* Single-key operations */

SPECIALISED void insert_one(worker *me, key_source source)
{
    if (source == KEYS_NONE) {
        uint64_t sequence = me->shared->under_test->highest_key + me->tally.ops[OP_INSERT] + 1;
        uint64_t value = queue_value(sequence, me->thread);
        vcas_status status = checked(me, me->type.enqueue(me->self, value));
        ledger_count(&me->tally.change, status == VCAS_OK, 0, value);
        return;
    }
    uint64_t key = source == KEYS_SORTED ? ++me->last_sorted : draw_key(me, source);
    if (me->put) {
        uint64_t value = value_for(key, (uint16_t)me->tally.ops[OP_INSERT]), old = 0;
        vcas_status status = checked(me, me->type.put(me->self, key, value, &old));
        ledger_count(&me->tally.change, status >= 0, key, value);
        ledger_count(&me->tally.change, -(status == VCAS_EXISTS), key, old);
    } else {
        vcas_status status = checked(me, me->type.insert(me->self, key, value_for(key, 0)));
        ledger_count(&me->tally.change, status == VCAS_OK, key, value_for(key, 0));
    }
    if (me->testimony)
        witness_note(me->testimony, key, LEFT_PRESENT);
}

SPECIALISED void delete_one(worker *me, key_source source)
{
    uint64_t key = source == KEYS_NONE ? 0 : draw_key(me, source), value = 0;
    vcas_status status = checked(me, source == KEYS_NONE ? me->type.dequeue(me->self, &value)
                                                         : me->type.remove(me->self, key, &value));
    ledger_count(&me->tally.change, -(status == VCAS_OK), key, value);
    if (me->testimony)
        witness_note(me->testimony, key, LEFT_ABSENT);
}

/* Returns the values seen. */
static size_t peek(worker *me)
{
    uint64_t oldest, newest;
    return checked(me, me->type.peek_end_points(me->self, &oldest, &newest)) == VCAS_OK ? 2 : 0;
}

SPECIALISED void find_one(worker *me, key_source source)
{
    if (source == KEYS_NONE) {
        peek(me);
        return;
    }
    uint64_t key = draw_key(me, source), value = 0;
    bool present = checked(me, me->type.find(me->self, key, &value)) == VCAS_OK;
    me->wrong_answers += present & !value_belongs(key, value);
}

/* Queries. Each returns the number of keys in its answer. */

SPECIALISED void check_pair(worker *me, vcas_pair pair, uint64_t lo, uint64_t hi)
{
    me->wrong_answers += (pair.key < lo) | (pair.key > hi) | !value_belongs(pair.key, pair.value);
}

/* Reading every pair would cost as much as the fastest structures take to copy them out. */
SPECIALISED size_t check_pairs(worker *me, size_t count, uint64_t lo, uint64_t hi)
{
    if (count > me->capacity) {
        me->wrong_answers++;
    } else if (count > 0) {
        for (size_t i = 0; i < count - 1; i += CHECK_STRIDE)
            check_pair(me, me->pairs[i], lo, hi);
        check_pair(me, me->pairs[count - 1], lo, hi);
    }
    return count;
}

/* An interval that stuck out of the key range would be narrower than the rqsize says. */
SPECIALISED uint64_t draw_interval_start(worker *me, key_source source)
{
    uint64_t last = me->rqsize < me->key_range ? me->key_range - me->rqsize + 1 : 1;
    uint64_t lo = source == KEYS_UNIFORM ? 1 + rng_below(&me->random, last) : draw_key(me, source);
    return lo < last ? lo : last;
}

SPECIALISED size_t query_range(worker *me, key_source source)
{
    uint64_t lo = draw_interval_start(me, source), hi = lo + me->rqsize - 1, sum;
    size_t count = 0;
    checked(me, me->query == QUERY_RANGESUM
                    ? me->type.range_sum(me->self, lo, hi, &sum)
                    : me->type.range(me->self, lo, hi, me->pairs, me->capacity, &count));
    return check_pairs(me, count, lo, hi);
}

SPECIALISED size_t query_succ(worker *me, key_source source)
{
    uint64_t key = draw_key(me, source);
    size_t count = 0;
    checked(me, me->type.succ(me->self, key, me->pairs, me->capacity, &count));
    return check_pairs(me, count, key + 1, me->key_range);
}

static bool is_multiple(uint64_t key, uint64_t value, void *modulus)
{
    (void)value;
    return key % *(const uint64_t *)modulus == 0;
}

/* A division for each key would outweigh the scan. */
static bool is_multiple_of_power_of_two(uint64_t key, uint64_t value, void *modulus)
{
    (void)value;
    return (key & (*(const uint64_t *)modulus - 1)) == 0;
}

SPECIALISED size_t query_findif(worker *me, key_source source)
{
    vcas_predicate *wanted =
        me->rqsize & (me->rqsize - 1) ? is_multiple : is_multiple_of_power_of_two;
    uint64_t lo = draw_key(me, source);
    vcas_pair pair;
    if (checked(me, me->type.find_if(me->self, lo, me->key_range, wanted, &me->rqsize, &pair)) !=
        VCAS_OK)
        return 0;
    check_pair(me, pair, lo, me->key_range);
    me->wrong_answers += !wanted(pair.key, pair.value, &me->rqsize);
    return 1;
}

SPECIALISED size_t query_multisearch(worker *me, key_source source)
{
    for (size_t i = 0; i < me->capacity; i++)
        me->keys[i] = draw_key(me, source);
    checked(me, me->type.multisearch(me->self, me->keys, me->capacity, me->values, me->found));
    size_t count = 0;
    for (size_t i = 0; i < me->capacity; i++) {
        count += me->found[i];
        me->wrong_answers += me->found[i] & !value_belongs(me->keys[i], me->values[i]);
    }
    return count;
}

static size_t query_ith(worker *me)
{
    vcas_pair pair;
    if (checked(me, me->type.ith(me->self, rng_below(&me->random, me->rqsize), &pair)) != VCAS_OK)
        return 0;
    if (!is_queue(&me->type))
        check_pair(me, pair, 1, me->key_range);
    return 1;
}

SPECIALISED size_t query_one(worker *me, key_source source)
{
    size_t count = 0;
    switch (me->query) {
    case QUERY_RANGE:
    case QUERY_RANGESUM:
        return query_range(me, source);
    case QUERY_SUCC:
        return query_succ(me, source);
    case QUERY_FINDIF:
        return query_findif(me, source);
    case QUERY_MULTISEARCH:
        return query_multisearch(me, source);
    case QUERY_ITH:
        return query_ith(me);
    case QUERY_PEEK:
        return peek(me);
    case QUERY_SCAN:
        checked(me, me->type.scan(me->self, me->values, me->capacity, &count));
        return count;
    default:
        checked(me, (me->query == QUERY_SIZE ? me->type.size : me->type.height)(me->self, &count));
        return 0;
    }
}

/* The loop */

/* Returns the kind of operation that it did, or OP_KINDS for one that does not count. */
SPECIALISED op_kind operate(worker *me, unsigned roll, key_source source)
{
    if (roll < me->below[OP_DELETE]) {
        if (roll < me->below[OP_INSERT]) {
            insert_one(me, source);
            me->tally.ops[OP_INSERT]++;
            return OP_INSERT;
        }
        delete_one(me, source);
        me->tally.ops[OP_DELETE]++;
        return OP_DELETE;
    }
    if (roll < me->below[OP_FIND]) {
        find_one(me, source);
        me->tally.ops[OP_FIND]++;
        return OP_FIND;
    }
    size_t keys = query_one(me, source);
    /* A starved query may have finished only because the updates stopped. */
    if (stopped(me->shared))
        return OP_KINDS;
    me->tally.keys_returned += keys;
    me->tally.ops[OP_QUERY]++;
    return OP_QUERY;
}

SPECIALISED void loop(worker *me, key_source source, histogram *latencies)
{
    const workload *shared = me->shared;
    /* The kind of operation has a generator of its own, and is drawn a turn early, so that its
     * unpredictable branch resolves at once. */
    rng dice = rng_seeded(rng_next(&me->random), 0);
    unsigned next_roll = rng_below(&dice, 100);
    for (uint64_t turn = 1; !stopped(shared); turn++) {
        unsigned roll = next_roll;
        next_roll = rng_below(&dice, 100);
        if (source == KEYS_SORTED && me->last_sorted == me->chunk_end && !take_sorted_chunk(me))
            return;
        bool timed = latencies && turn % LATENCY_PERIOD == 0;
        uint64_t start = timed ? now_nanoseconds() : 0;
        op_kind kind = operate(me, roll, source);
        if (timed && kind != OP_KINDS)
            histogram_add(&latencies[kind], now_nanoseconds() - start);
    }
}

static void choose_loop(worker *me)
{
    key_source source = is_queue(&me->type) ? KEYS_NONE : (key_source)me->shared->point->dist;
    if (me->shared->latencies)
        loop(me, source, me->shared->latencies[me->thread]);
    else if (source == KEYS_UNIFORM)
        loop(me, KEYS_UNIFORM, NULL);
    else if (source == KEYS_ZIPF)
        loop(me, KEYS_ZIPF, NULL);
    else if (source == KEYS_SORTED)
        loop(me, KEYS_SORTED, NULL);
    else
        loop(me, KEYS_NONE, NULL);
}

static void prepare(worker *me, workload *shared, unsigned thread)
{
    const instance *under_test = shared->under_test;
    const structure *type = under_test->variant.type;
    const point *at = shared->point;
    *me = (worker){
        .type = *type,
        .self = under_test->self,
        .shared = shared,
        .thread = thread,
        .random = rng_seeded(at->seed, STREAM_BURSTS + under_test->streams_used + thread),
        .key_range = at->key_range,
        .put = at->put && !(type->traits & BLIND_UPDATES),
        .testimony = shared->testimonies ? &shared->testimonies[thread] : NULL,
        .query = query_on(type, at->query),
        .rqsize = at->rqsize,
        .capacity = query_capacity(at, type),
    };
    bool only_queries = is_dedicated(at) && thread >= at->update_threads;
    for (op_kind kind = 0; kind < OP_QUERY && !only_queries; kind++)
        me->below[kind] = at->mix[kind] + (kind ? me->below[kind - 1] : 0);

    /* Only the pages that the query uses become resident. */
    me->pairs = allocate(me->capacity, sizeof *me->pairs);
    me->keys = allocate(me->capacity, sizeof *me->keys);
    me->values = allocate(me->capacity, sizeof *me->values);
    me->found = allocate(me->capacity, sizeof *me->found);
}

void worker_run(void *context, unsigned thread)
{
    workload *shared = context;
    worker me;
    prepare(&me, shared, thread);
    /* Not a barrier, which would wake its sleepers one after another. */
    shared->ready++;
    while (!shared->go)
        sched_yield();

    choose_loop(&me);

    me.tally.ended = now_seconds();
    me.tally.cpu = sched_getcpu();
    if (me.wrong_answers && !me.tally.error)
        me.tally.error = "a find or a query returned a wrong key or value";
    shared->tallies[thread] = me.tally;
    free(me.pairs);
    free(me.keys);
    free(me.values);
    free(me.found);
}
