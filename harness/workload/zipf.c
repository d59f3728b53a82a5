#include "zipf.h"

/* Vose's construction. `keep` comes in as each band's weight, with a mean of 1. */
static void build_aliases(zipf *ranks)
{
    unsigned light[ZIPF_MAX_BANDS], heavy[ZIPF_MAX_BANDS], lights = 0, heavies = 0;
    for (unsigned i = 0; i < ranks->count; i++) {
        ranks->bands[i].alias = i;
        if (ranks->bands[i].keep < 1)
            light[lights++] = i;
        else
            heavy[heavies++] = i;
    }
    while (lights && heavies) {
        zipf_band *taker = &ranks->bands[light[--lights]];
        taker->alias = heavy[heavies - 1];
        zipf_band *giver = &ranks->bands[taker->alias];
        giver->keep -= 1 - taker->keep;
        if (giver->keep < 1)
            light[lights++] = heavy[--heavies];
    }
}

void zipf_init(zipf *ranks, uint64_t n, double exponent)
{
    ranks->exponent = exponent;
    ranks->count = 0;
    double total = 0;
    for (uint64_t first = 1, width; first <= n; first += width) {
        width = first < 16 ? 1 : first / 16;
        if (width > n - first)
            width = n - first + 1;
        double weight = (double)width * pow((double)first, -exponent);
        ranks->bands[ranks->count++] = (zipf_band){
            .first = first,
            .width = width,
            .surely = pow((double)first / (double)(first + width - 1), exponent),
            .keep = weight,
        };
        total += weight;
    }
    for (unsigned i = 0; i < ranks->count; i++)
        ranks->bands[i].keep *= ranks->count / total;
    build_aliases(ranks);
}
