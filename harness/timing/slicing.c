#include "slicing.h"

#include <math.h>

static const double shortest_slice = 0.006, shortest_lead_in = 0.002;

/* A query that is under way when timing starts counts, and one under way at the end does not. The
 * two cancel once the queries have left the step in which they all began. */
enum { QUERIES_A_LEAD_IN = 2 };

pace pace_of(const measurement *warm_up)
{
    return (pace){.ops_per_sec = per_second(warm_up, operations_of(warm_up)),
                  .queries_per_sec = per_second(warm_up, warm_up->ops[OP_QUERY])};
}

static double lead_in_for(const point *at, const instance *under_test)
{
    double rate = under_test->pace.queries_per_sec;
    double query = at->query_threads && rate > 0 ? at->query_threads / rate : 0;
    return fmax(shortest_lead_in, QUERIES_A_LEAD_IN * query);
}

unsigned plan_slices(const point *at, const placement *places, lane *lanes, size_t count)
{
    /* Oversubscribed threads take turns of milliseconds themselves. */
    if (!at->sliced || !can_be_sliced(at) || is_oversubscribed(places, at->threads))
        return 1;
    double slice = shortest_slice;
    /* Sorted inserts start from nothing, so they have no steady state to lead into. */
    for (size_t i = 0; i < count && at->dist != DIST_SORTED; i++) {
        lanes[i].lead_in = lead_in_for(at, lanes[i].under_test);
        slice = fmax(slice, 2 * lanes[i].lead_in);
    }
    return 2 * (unsigned)fmax(1, round(at->seconds / slice / 2));
}
