/* YCSB's operations. No record is deleted, and requests go only to records whose insert has ended.
 * So the right answer to every read, update and insert is known, and each is checked. */
#ifndef HARNESS_CLIENT_H
#define HARNESS_CLIENT_H

#include "instance/asker.h"
#include "thread_report.h"
#include "workload/ycsb/chooser.h"

/* What the clients of one instance share. */
typedef struct ycsb_table {
    record_counter counter;
    uint64_t *witnesses; /* the keys of some loaded records, ascending: no scan may skip one */
    size_t witness_count;
} ycsb_table;

ycsb_table *table_open(const instance *under_test, const point *at);

/* Returns the number of records. */
uint64_t table_close(ycsb_table *table);

typedef struct client client;

/* It works through the asker, and keeps its accounts in the report. The caller frees it. */
client *client_create(const instance *under_test, const point *at, ycsb_table *table, asker *ask,
                      thread_report *report, rng random);

/* For a roll of [0, MIX_TOTAL). Returns OP_KINDS if an insert found no key left. */
op_kind client_operate(client *me, unsigned roll);

#endif
