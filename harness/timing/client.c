#include "client.h"

#include "reference/null.h"
#include "workload/files/key_list.h"

#include <stdlib.h>

enum { MOST_WITNESSES = 4096, WITNESSED_SCAN_PERIOD = 32 };

struct client {
    const instance *under_test;
    ycsb_table *table;
    asker *ask;
    thread_report *report;
    rng random;
    unsigned below[OP_KINDS]; /* a roll below this is that kind, or an earlier one */
    bool blind;
    chooser choice;
};

ycsb_table *table_open(const instance *under_test, const point *at)
{
    ycsb_table *table = allocate_apart(1, sizeof *table);
    counter_init(&table->counter, under_test->records);
    size_t count = table->witness_count = has_queries(at) ? min_size(at->keys, MOST_WITNESSES) : 0;
    table->witnesses = allocate(count, sizeof *table->witnesses);
    for (size_t i = 0; i < count; i++)
        table->witnesses[i] = key_at(at->key_set, record_rank(under_test, i * at->keys / count));
    sort_keys(table->witnesses, count);
    return table;
}

uint64_t table_close(ycsb_table *table)
{
    uint64_t records = table->counter.complete;
    counter_free(&table->counter);
    free(table->witnesses);
    free(table);
    return records;
}

client *client_create(const instance *under_test, const point *at, ycsb_table *table, asker *ask,
                      thread_report *report, rng random)
{
    client *me = allocate_apart(1, sizeof *me);
    me->under_test = under_test;
    me->table = table;
    me->ask = ask;
    me->report = report;
    me->random = random;
    me->blind = ask->type.traits & BLIND_UPDATES;
    for (op_kind kind = 0; kind < OP_KINDS; kind++)
        me->below[kind] = at->mix[kind] + (kind ? me->below[kind - 1] : 0);
    chooser_init(&me->choice, at->ycsb, at->keys, &me->table->counter);
    return me;
}

/* Null keeps nothing. */
static void expect(client *me, bool holds, const char *error)
{
    if (unlikely(!holds) && me->under_test->variant.type != &null_structure)
        me->report->contradiction = error;
}

static bool insert_record(client *me)
{
    asker *ask = me->ask;
    uint64_t record = counter_issue(&me->table->counter);
    if (record >= ask->key_range)
        return false;
    uint64_t key = key_at(&ask->key_set, record_rank(me->under_test, record));
    bool added = checked(ask, ask->type.insert(ask->self, key, value_for(key, 0))) == VCAS_OK;
    counter_acknowledge(&me->table->counter, record);
    ledger_count(&me->report->change, added, key, value_for(key, 0));
    expect(me, added, "a new key was refused");
    me->report->updates++;
    ask->records = record + 1;
    return true;
}

static void read_record(client *me, uint64_t key)
{
    asker *ask = me->ask;
    uint64_t value = 0;
    bool present = checked(ask, ask->type.find(ask->self, key, &value)) == VCAS_OK;
    ask->wrong_answers += present & !value_belongs(key, value);
    expect(me, present, "a find missed a key that was present");
}

/* A blind update does not say what it replaced, so it writes the same value again. */
static void update_record(client *me, uint64_t key)
{
    asker *ask = me->ask;
    uint64_t fresh = value_for(key, (uint16_t)++me->report->updates), old = 0;
    if (me->blind) {
        checked(ask, ask->type.insert(ask->self, key, value_for(key, 0)));
        return;
    }
    vcas_status status = checked(ask, ask->type.put(ask->self, key, fresh, &old));
    ledger_count(&me->report->change, status >= 0, key, fresh);
    ledger_count(&me->report->change, -(status == VCAS_EXISTS), key, old);
    expect(me, status == VCAS_EXISTS, "a put missed a key that was present");
}

/* A scan that comes back short claims to have reached the end, so the next witness shows that. */
static void check_witnesses(client *me, answer given)
{
    const ycsb_table *table = me->table;
    size_t at = 0;
    for (size_t step = MOST_WITNESSES; step > 0; step /= 2)
        if (at + step <= table->witness_count && table->witnesses[at + step - 1] <= given.lo)
            at += step;
    if (at < table->witness_count && table->witnesses[at] <= given.hi)
        expect(me, answer_has(me->ask, given, table->witnesses[at], true),
               "a scan left out a key that was present");
}

static void scan_records(client *me, uint64_t rank)
{
    answer given = ask_records(me->ask, rank, choose_scan_length(&me->choice, &me->random));
    bool starts_right = given.count > 0 && me->ask->pairs[0].key == given.lo;
    expect(me, starts_right || answer_has(me->ask, given, given.lo, true),
           "a scan left out the key that it starts from");
    if (me->report->queries++ % WITNESSED_SCAN_PERIOD == 0)
        check_witnesses(me, given);
    me->report->keys_returned += given.count;
}

op_kind client_operate(client *me, unsigned roll)
{
    op_kind kind = 0;
    for (op_kind passed = 0; passed < OP_KINDS - 1; passed++)
        kind += roll >= me->below[passed];
    if (kind == OP_INSERT)
        return insert_record(me) ? kind : OP_KINDS;
    uint64_t rank = record_rank(me->under_test, choose_record(&me->choice, &me->random));
    if (kind == OP_QUERY) {
        scan_records(me, rank);
        return kind;
    }
    uint64_t key = key_at(&me->ask->key_set, rank);
    if (kind != OP_PUT)
        read_record(me, key);
    if (kind != OP_FIND)
        update_record(me, key);
    return kind;
}
