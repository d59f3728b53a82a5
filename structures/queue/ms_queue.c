#define LINK_PLAIN
#include "queue/queue_structure.h"

const structure ms_queue = {"MSQueue", "Michael and Scott's queue: VcasQueue's unversioned twin",
                            LOCK_FREE, 40, QUEUE_FUNCTIONS};
