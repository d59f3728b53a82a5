/* The names and defaults are those of site.ycsb.workloads.CoreWorkload and site.ycsb.Client. */
#include "ycsb.h"

#include "common/errors.h"
#include "common/parse.h"
#include "machine/placement.h"
#include "properties.h"
#include "workload/files/digest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

const char *const request_names[REQUEST_DISTRIBUTIONS + 1] = {
    "uniform", "zipfian", "latest", "hotspot", "exponential", "sequential"};

/* A zipfian request is drawn again until its record exists. */
enum { MOST_DRAWS_A_REQUEST = 10000 };

static const uint64_t most_records = UINT64_C(1) << 40;

static ycsb *known;

typedef struct reading {
    const char *what;
    properties given;
} reading;

/* Values */

static _Noreturn void refuse(const reading *from, const char *name, const char *why)
{
    const property *at = find_property(&from->given, name);
    if (!at)
        usage_error("%s: the default of %s %s", from->what, name, why);
    usage_error("%s, line %zu: %.60s=%.60s %s", from->what, at->line_number, name, at->value, why);
}

/* NULL if the file lacks it. */
static const char *text_of(const reading *from, const char *name)
{
    property *at = find_property(&from->given, name);
    if (at)
        at->used = true;
    return at ? trimmed(at->value) : NULL;
}

/* Java's Double.parseDouble takes a suffix for the type. */
static double real_of(const reading *from, const char *name, double otherwise)
{
    const char *text = text_of(from, name);
    if (!text)
        return otherwise;
    char *end;
    double value = strtod(text, &end);
    if (end == text || end[*end && strchr("fFdD", *end)] || !isfinite(value) || value < 0)
        refuse(from, name, "is not a number of 0 or more, such as 0.5");
    return value;
}

static double fraction_of(const reading *from, const char *name, double otherwise)
{
    double value = real_of(from, name, otherwise);
    if (value > 1)
        refuse(from, name, "is more than 1");
    return value;
}

static uint64_t count_of(const reading *from, const char *name, uint64_t otherwise, uint64_t most)
{
    const char *text = text_of(from, name);
    if (!text)
        return otherwise;
    text += *text == '+';
    if (!*text || text[strspn(text, "0123456789")])
        refuse(from, name, "is not a whole number in digits alone, such as 1000");
    uint64_t value = strtoull(text, NULL, 10);
    if (value > most)
        refuse(from, name, formatted("is too large; the most is %" PRIu64, most));
    return value;
}

/* The first of `names` is the default. */
static size_t choice_of(const reading *from, const char *name, const char *const *names)
{
    const char *text = text_of(from, name);
    char *what = formatted("%s: %s", from->what, name);
    size_t chosen = text ? parse_choice(what, text, names) : 0;
    free(what);
    return chosen;
}

/* Properties */

/* The proportions are weights: they need not add up to 1. */
static void read_mix(ycsb *workload, const reading *from)
{
    static const struct {
        const char *name;
        op_kind kind;
        double otherwise;
    } parts[] = {{"readproportion", OP_FIND, 0.95},
                 {"updateproportion", OP_PUT, 0.05},
                 {"insertproportion", OP_INSERT, 0},
                 {"scanproportion", OP_QUERY, 0},
                 {"readmodifywriteproportion", OP_MODIFY, 0}};
    enum { PARTS = sizeof parts / sizeof *parts };
    double weights[PARTS], total = 0, sum = 0;
    for (size_t i = 0; i < PARTS; i++)
        total += weights[i] = real_of(from, parts[i].name, parts[i].otherwise);
    if (total == 0 || !isfinite(total))
        usage_error("%s: its proportions add up to %g", from->what, total);
    for (unsigned i = 0, dealt = 0; i < PARTS; i++) {
        sum += weights[i];
        unsigned share = (unsigned)round(sum / total * MIX_TOTAL) - dealt;
        if (share == 0 && weights[i] > 0)
            refuse(from, parts[i].name, "is less than a millionth of the whole");
        dealt += workload->mix[parts[i].kind] = share;
    }
}

static void read_requests(ycsb *workload, const reading *from)
{
    workload->requests = choice_of(from, "requestdistribution", request_names);
    if (workload->requests == REQUEST_ZIPFIAN && workload->mix[OP_INSERT]) {
        double inserts = (double)count_of(from, "operationcount", 0, most_records) *
                         real_of(from, "insertproportion", 0);
        workload->records_to_come = (uint64_t)fmin(2 * inserts, INT32_MAX);
    } else if (workload->requests == REQUEST_HOTSPOT) {
        workload->hot_records = fraction_of(from, "hotspotdatafraction", 0.2);
        workload->hot_requests = fraction_of(from, "hotspotopnfraction", 0.8);
    } else if (workload->requests == REQUEST_EXPONENTIAL) {
        double percentile = real_of(from, "exponential.percentile", 95);
        if (percentile == 0 || percentile >= 100)
            refuse(from, "exponential.percentile", "must lie between 0 and 100");
        double newest = real_of(from, "exponential.frac", 0.8571428571);
        workload->mean_age = newest / -log1p(-percentile / 100);
        if (newest == 0 || workload->mean_age > MOST_DRAWS_A_REQUEST)
            refuse(from, "exponential.frac", "leaves next to no request for a record that exists");
    }
}

static void read_scans(ycsb *workload, const reading *from)
{
    static const char *const lengths[] = {"uniform", "zipfian", NULL};
    workload->shortest_scan = count_of(from, "minscanlength", 1, INT32_MAX);
    workload->longest_scan = count_of(from, "maxscanlength", 1000, INT32_MAX);
    if (workload->shortest_scan == 0)
        refuse(from, "minscanlength", "is not supported: a scan returns a record at least");
    if (workload->longest_scan < workload->shortest_scan)
        refuse(from, "maxscanlength", "is less than minscanlength");
    workload->zipfian_scans = choice_of(from, "scanlengthdistribution", lengths) == 1;
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcasecmp(text + strlen(text) - strlen(end), end) == 0;
}

static void refuse_unsupported(const ycsb *workload, const reading *from)
{
    const char *class = text_of(from, "workload"), *running = text_of(from, "dotransactions");
    if (class && !ends_with(class, ".CoreWorkload"))
        refuse(from, "workload", "is not supported: only CoreWorkload is");
    if (running && strcasecmp(running, "true") != 0)
        refuse(from, "dotransactions", "is not supported: the load is not timed");
    if (real_of(from, "target", 0) > 0)
        refuse(from, "target", "is not supported: threads are never throttled");
    if (count_of(from, "insertstart", 0, most_records) > 0)
        refuse(from, "insertstart", "is not supported: one process has all the records");
    if (count_of(from, "insertcount", workload->records, most_records) != workload->records)
        refuse(from, "insertcount", "is not supported unless it equals recordcount");

    /* YCSB would pass over these, but its forks do not, and nor does whoever wrote them. */
    static const char *const skews[] = {"zipfianconstant", "zipfian_constant", "zipfian_const",
                                        NULL};
    for (const char *const *name = skews; *name; name++)
        if (real_of(from, *name, 0.99) != 0.99)
            refuse(from, *name, "is not supported: CoreWorkload's constant is 0.99");
    for (const property *at = from->given.all; at < from->given.all + from->given.count; at++)
        if (!at->used && ends_with(at->name, "proportion") && real_of(from, at->name, 0) > 0)
            refuse(from, at->name,
                   "is not supported: the proportions are of read, update, insert, scan and "
                   "readmodifywrite, in lower case");
}

static char *unused_names(const reading *from)
{
    char *names = NULL;
    size_t size = 0, unused = 0;
    FILE *list = open_memstream(&names, &size);
    if (!list)
        fail("out of memory");
    for (const property *at = from->given.all; at < from->given.all + from->given.count; at++)
        if (!at->used)
            fprintf(list, "%s%.60s", unused++ ? ", " : "", at->name);
    fclose(list);
    if (unused == from->given.count)
        usage_error("%s sets no property of a YCSB workload, such as recordcount or readproportion",
                    from->what);
    if (unused)
        return names;
    free(names);
    return NULL;
}

static uint64_t digest_of(const ycsb *workload)
{
    const double fields[] = {(double)workload->records,
                             workload->threads,
                             workload->ordered,
                             workload->requests,
                             (double)workload->records_to_come,
                             workload->hot_records,
                             workload->hot_requests,
                             (float)workload->mean_age, /* whose last bits depend on libm */
                             (double)workload->shortest_scan,
                             (double)workload->longest_scan,
                             workload->zipfian_scans};
    uint64_t digest = 0, bits;
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        memcpy(&bits, &fields[i], sizeof bits);
        digest = digest_add(digest, bits);
    }
    for (op_kind kind = 0; kind < OP_KINDS; kind++)
        digest = digest_add(digest, workload->mix[kind]);
    return digest;
}

static void read_workload(ycsb *workload)
{
    static const char *const orders[] = {"hashed", "ordered", NULL};
    struct stat status;
    if (stat(workload->name, &status) == 0 && !S_ISREG(status.st_mode))
        usage_error("--ycsb %s is not a regular file", workload->name);
    text_file file = text_open("--ycsb", workload->name);
    reading from = {file.what, read_properties(&file)};
    workload->records = count_of(&from, "recordcount", 0, most_records);
    workload->threads = count_of(&from, "threadcount", 0, MAX_THREADS);
    workload->ordered = choice_of(&from, "insertorder", orders) == 1;
    read_mix(workload, &from);
    read_requests(workload, &from);
    if (workload->mix[OP_QUERY])
        read_scans(workload, &from);
    refuse_unsupported(workload, &from);
    workload->ignored = unused_names(&from);
    workload->digest = digest_of(workload);
    properties_free(&from.given);
    text_close(&file);
}

const ycsb *ycsb_called(const char *path)
{
    ycsb **slot = &known;
    while (*slot && strcmp((*slot)->name, path) != 0)
        slot = &(*slot)->next;
    if (!*slot) {
        *slot = allocate(1, sizeof **slot);
        (*slot)->name = formatted("%s", path);
        read_workload(*slot);
    }
    return *slot;
}

void ycsb_require_records(const ycsb *workload, uint64_t records)
{
    uint64_t hot = hot_count(workload, records);
    if (workload->requests == REQUEST_HOTSPOT && ((hot == 0 && workload->hot_requests > 0) ||
                                                  (hot == records && workload->hot_requests < 1)))
        usage_error("--ycsb %s: hotspotdatafraction=%g makes %s of %" PRIu64
                    " records hot, so some requests have none to go to",
                    workload->name, workload->hot_records, hot ? "all" : "none", records);
    if (workload->records_to_come / MOST_DRAWS_A_REQUEST > records)
        usage_error("--ycsb %s: operationcount makes zipfian rank %" PRIu64 " records that do not "
                    "exist yet, beside %" PRIu64 " that do; lower it, or load more records",
                    workload->name, workload->records_to_come, records);
}

void ycsb_name_ignored(void)
{
    for (const ycsb *workload = known; workload; workload = workload->next)
        if (workload->ignored)
            note("--ycsb %s: these have no meaning here, and are ignored: %s", workload->name,
                 workload->ignored);
}
