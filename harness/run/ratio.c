#include "ratio.h"

#include <math.h>

/* Welford's update. */
void ratio_add(paired_ratio *ratio, double rate, double reference)
{
    if (rate <= 0 || reference <= 0)
        return;
    double sample = log(rate / reference), deviation = sample - ratio->mean;
    ratio->mean += deviation / (double)++ratio->pairs;
    ratio->squares += deviation * (sample - ratio->mean);
}

double ratio_estimate(const paired_ratio *ratio)
{
    return exp(ratio->mean);
}

/* The 97.5th percentile of Student's t. Past the table, a series in 1/n is right to 0.1%. */
static double student_t(size_t freedom)
{
    static const double table[] = {12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306};
    if (freedom <= sizeof table / sizeof *table)
        return table[freedom - 1];
    double n = (double)freedom;
    return 1.95996 + (2.3723 + (2.8225 + 2.5558 / n) / n) / n;
}

double ratio_margin(const paired_ratio *ratio)
{
    double pairs = (double)ratio->pairs;
    return exp(student_t(ratio->pairs - 1) * sqrt(ratio->squares / (pairs - 1) / pairs));
}
