/* What a workload file of YCSB (Cooper et al., SoCC 2010) asks of its CoreWorkload. */
#ifndef HARNESS_YCSB_H
#define HARNESS_YCSB_H

#include "workload/mix.h"

#include <stdbool.h>

typedef enum request_distribution {
    REQUEST_UNIFORM,
    REQUEST_ZIPFIAN,
    REQUEST_LATEST,
    REQUEST_HOTSPOT,
    REQUEST_EXPONENTIAL,
    REQUEST_SEQUENTIAL,
    REQUEST_DISTRIBUTIONS
} request_distribution;

extern const char *const request_names[REQUEST_DISTRIBUTIONS + 1];

/* A field that cannot matter is zero, so files that ask for the same work have the same digest. */
typedef struct ycsb {
    char *name;
    uint64_t digest;
    uint64_t records; /* 0 if the file does not say */
    unsigned threads; /* likewise */
    unsigned mix[OP_KINDS];
    bool ordered; /* records have ascending keys, and not hashed ones */

    request_distribution requests;
    uint64_t records_to_come;         /* zipfian: those that it ranks before they are inserted */
    double hot_records, hot_requests; /* hotspot: the shares of each */
    double mean_age;                  /* exponential: as a share of the records that were loaded */

    uint64_t shortest_scan, longest_scan;
    bool zipfian_scans;

    char *ignored; /* the names of the properties that have no meaning here, or NULL */
    struct ycsb *next;
} ycsb;

/* A file is read once, and lasts as long as the process. Ends with a usage error if it is wrong, or
 * asks for something that would change the result and is not supported. */
const ycsb *ycsb_called(const char *path);

/* The same, if the workload cannot run on this many records. */
void ycsb_require_records(const ycsb *workload, uint64_t records);

/* Says which properties of the files read so far have no meaning here. */
void ycsb_name_ignored(void);

static inline uint64_t hot_count(const ycsb *workload, uint64_t records)
{
    return (uint64_t)((double)records * workload->hot_records);
}

#endif
