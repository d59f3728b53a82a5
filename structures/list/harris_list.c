#define LINK_PLAIN
#include "list/harris.h"

const structure harris_list = {"HarrisList",
                               "Harris's sorted list: VcasList's unversioned twin",
                               MAP_TRAITS | LINEAR_TIME,
                               40,
                               MAP_FUNCTIONS,
                               .ith = bench_ith};
