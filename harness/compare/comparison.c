#include "comparison.h"

#include "run/record.h"
#include "run/summary.h"

#include <math.h>
#include <string.h>

/* The luck of a few instances moves the ratio of the totals by less than this. */
static const double far_out = 1.03;

static double number_in(const json_t *record, const char *field)
{
    return json_number_value(json_object_get(record, field));
}

void comparison_add(comparison *at, const lineup *all, json_t *const *records)
{
    for (size_t i = 0; i < all->count; i++)
        at->invalid |= !json_is_true(json_object_get(records[i], "valid"));
    for (size_t i = 1; i < all->count; i++)
        for (metric kind = 0; kind < METRICS; kind++)
            if (is_compared(&at->point, kind))
                pairs_add(&at->samples[i][kind], number_in(records[i], metric_fields[kind]),
                          number_in(records[0], metric_fields[kind]));
    at->disturbance += number_in(records[0], "disturbance");
    at->rounds++;
}

bool comparison_is_precise(const comparison *at, const lineup *all, double wanted)
{
    for (size_t i = 1; i < all->count; i++)
        for (metric kind = 0; kind < METRICS; kind++)
            if (at->samples[i][kind].count && !ratio_is_precise(&at->samples[i][kind], wanted))
                return false;
    return true;
}

bool comparison_falls_below(const comparison *at, const lineup *all, double least)
{
    bool below = false;
    for (size_t i = 1; i < all->count && !at->invalid; i++) {
        for (metric kind = 0; kind < METRICS; kind++) {
            if (!at->samples[i][kind].count || ratio_of(&at->samples[i][kind]).high >= least)
                continue;
            below = true;
            note("%s has less than %g of %s's %s at %s", all->structures[i].label, least,
                 all->structures[0].label, metric_fields[kind], at->point.description);
        }
    }
    return below;
}

static void print_conclusion(ratio found)
{
    if (found.low > 1 && found.value < 2)
        printf("%.1f%% faster", 100 * (found.value - 1));
    else if (found.low > 1)
        printf("faster");
    else if (found.high < 1)
        printf("%.1f%% slower", 100 * (1 - found.value));
    else if (found.high < 2)
        printf("no difference shown; within %.1f%%", 100 * fmax(found.high - 1, 1 - found.low));
    else
        printf("no difference shown");
}

static void print_rows(const comparison *at, const lineup *all, metric kind, int name_width)
{
    printf("%-*s  %10s  ratio [95%% interval]\n", name_width, "structure", metric_headings[kind]);
    double baseline = ratio_of(&at->samples[1][kind]).below;
    printf("%-*s", name_width, all->structures[0].label);
    print_quantity(baseline);
    putchar('\n');
    for (size_t i = 1; i < all->count; i++) {
        ratio found = ratio_of(&at->samples[i][kind]);
        printf("%-*s", name_width, all->structures[i].label);
        print_quantity(found.above);
        print_ratio(found);
        print_conclusion(found);
        double totals = ratio_of_totals(&at->samples[i][kind]);
        if (totals < found.low / far_out || totals > found.high * far_out)
            printf("; but %.3f with the instances that were far off", totals);
        putchar('\n');
    }
}

void comparison_print_table(const comparison *at, const lineup *all)
{
    int name_width = (int)strlen("structure");
    for (size_t i = 0; i < all->count; i++)
        if (name_width < (int)strlen(all->structures[i].label))
            name_width = (int)strlen(all->structures[i].label);
    printf("%s\n", at->point.description);
    if (at->invalid) {
        puts("INVALID: a trial failed validation\n");
        return;
    }
    for (metric kind = 0; kind < METRICS; kind++)
        if (is_compared(&at->point, kind))
            print_rows(at, all, kind, name_width);
    printf("%u instances of each in %.1f s; the threads waited for a CPU %.1f%% of the time\n\n",
           at->rounds, at->seconds, 100 * at->disturbance / at->rounds);
}

static json_t *finite_json(double number)
{
    return isfinite(number) ? json_real(number) : json_null();
}

void comparison_print_json(const comparison *at, const lineup *all)
{
    for (size_t i = 1; i < all->count; i++) {
        for (metric kind = 0; kind < METRICS; kind++) {
            if (!is_compared(&at->point, kind))
                continue;
            ratio found = at->invalid ? (ratio){.value = NAN, .low = NAN, .high = NAN}
                                      : ratio_of(&at->samples[i][kind]);
            json_t *object = point_json(&at->point, &all->structures[i]);
            set_member(object, "baseline", text_json(all->structures[0].label));
            set_member(object, "metric", text_json(metric_fields[kind]));
            set_member(object, "ratio", finite_json(found.value));
            set_member(object, "low", finite_json(found.low));
            set_member(object, "high", finite_json(found.high));
            set_member(object, "ratio_of_totals",
                       finite_json(at->invalid ? NAN : ratio_of_totals(&at->samples[i][kind])));
            set_member(object, "seconds", json_real(at->seconds));
            set_member(object, "instances", count_json(at->rounds));
            set_member(object, "disturbance", json_real(at->disturbance / at->rounds));
            set_member(object, "valid", json_boolean(!at->invalid));
            print_json(object);
        }
    }
}

void comparison_free(comparison *at)
{
    for (size_t i = 0; i < MAX_HEAT; i++)
        for (metric kind = 0; kind < METRICS; kind++)
            pairs_free(&at->samples[i][kind]);
}
