#include "generic.h"
#include "versioning/clock.h"

outcome for_each_option(campaign *c, effort e, generic_test *test)
{
    static const struct {
        const char *name;
        structure_options options;
    } choices[] = {
        {"the counter clock", {VCAS_CLOCK_COUNTER, false}},
        {"the optimistic clock", {VCAS_CLOCK_OPTIMISTIC, false}},
        {"the hardware clock", {VCAS_CLOCK_HARDWARE, false}},
        {"plain epochs", {VCAS_CLOCK_DEFAULT, true}},
    };
    enum { CHOICES = sizeof choices / sizeof *choices };

    if (!(c->table->traits & VERSIONED))
        return test(c, e);
    e.seconds /= 2;
    for (size_t i = 0; i < CHOICES; i++) {
        c->options = choices[i].options;
        if (!clock_available(c->options.clock))
            continue;
        outcome result = test(c, e);
        if (result == FAILED)
            fprintf(c->report, "This was with %s.\n", choices[i].name);
        if (result != PASSED)
            return result;
    }
    return PASSED;
}
