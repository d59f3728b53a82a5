/* The distributions are those of YCSB's generators, but that Zipf's is drawn exactly: YCSB
 * approximates it from the third rank on. */
#include "chooser.h"

#include <sched.h>
#include <stdlib.h>

static const double zipf_constant = 0.99;

/* YCSB's scrambled distribution hashes this many ranks onto the records, however few they are. So
 * the hottest record has 3.8% of the requests at any size. */
static const uint64_t scrambled_ranks = 10000000000;

void counter_init(record_counter *counter, uint64_t records)
{
    *counter = (record_counter){.issued = records,
                                .complete = records,
                                .first = records,
                                .ended = allocate(INSERT_WINDOW, sizeof *counter->ended)};
}

void counter_free(record_counter *counter)
{
    free(counter->ended);
}

uint64_t counter_issue(record_counter *counter)
{
    return counter->issued++;
}

static uint8_t lap_of(const record_counter *counter, uint64_t record)
{
    return (uint8_t)((record - counter->first) / INSERT_WINDOW + 1);
}

/* Each thread marks its slot before it looks at the others, so of two that end together, one sees
 * both marks and moves `complete` past them. */
void counter_acknowledge(record_counter *counter, uint64_t record)
{
    while (record - counter->complete >= INSERT_WINDOW)
        sched_yield();
    counter->ended[record % INSERT_WINDOW] = lap_of(counter, record);
    for (uint64_t next = counter->complete;
         counter->ended[next % INSERT_WINDOW] == lap_of(counter, next);)
        if (atomic_compare_exchange_strong(&counter->complete, &next, next + 1))
            next++;
}

void chooser_init(chooser *me, const ycsb *workload, uint64_t loaded, record_counter *counter)
{
    me->workload = workload;
    me->counter = counter;
    me->loaded = loaded;
    me->hot = hot_count(workload, loaded);
    me->known = counter->complete;
    me->ranked = workload->requests == REQUEST_ZIPFIAN ? scrambled_ranks : me->known;
    zipf_init(&me->popularity, me->ranked, zipf_constant);
    if (workload->zipfian_scans)
        zipf_init(&me->lengths, workload->longest_scan - workload->shortest_scan + 1,
                  zipf_constant);
}

static uint64_t choose_scrambled(chooser *me, rng *random)
{
    for (;;) {
        rng hash = {zipf_draw(&me->popularity, random) * 0x9e3779b97f4a7c15};
        uint64_t record = rng_below(&hash, me->loaded + me->workload->records_to_come);
        if (record < me->known || record < (me->known = me->counter->complete))
            return record;
    }
}

/* The newest record is the likeliest. A table for more ranks serves, if the others are rejected. */
static uint64_t choose_recent(chooser *me, rng *random)
{
    uint64_t records = me->known = me->counter->complete;
    if (records > me->ranked)
        zipf_init(&me->popularity, me->ranked = 2 * records, zipf_constant);
    for (;;) {
        uint64_t age = me->workload->requests == REQUEST_LATEST
                           ? zipf_draw(&me->popularity, random) - 1
                           : (uint64_t)(-log(1 - rng_fraction(random)) * me->workload->mean_age *
                                        (double)me->loaded);
        if (age < records)
            return records - 1 - age;
    }
}

uint64_t choose_record(chooser *me, rng *random)
{
    switch (me->workload->requests) {
    case REQUEST_ZIPFIAN:
        return choose_scrambled(me, random);
    case REQUEST_LATEST:
    case REQUEST_EXPONENTIAL:
        return choose_recent(me, random);
    case REQUEST_HOTSPOT:
        return rng_fraction(random) < me->workload->hot_requests
                   ? rng_below(random, me->hot)
                   : me->hot + rng_below(random, me->loaded - me->hot);
    case REQUEST_SEQUENTIAL:
        return me->counter->requests++ % me->loaded;
    default:
        return rng_below(random, me->loaded);
    }
}

uint64_t choose_scan_length(const chooser *me, rng *random)
{
    const ycsb *workload = me->workload;
    return workload->shortest_scan +
           (workload->zipfian_scans
                ? zipf_draw(&me->lengths, random) - 1
                : rng_below(random, workload->longest_scan - workload->shortest_scan + 1));
}
