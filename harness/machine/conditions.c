#include "conditions.h"

#include "allocator.h"
#include "platform/simd.h"
#include "resources.h"

static json_t *nodes_json(const node_set *nodes)
{
    json_t *numbers = json_array();
    for (unsigned node = 0; node < MAX_NODES; node++)
        if (nodes->has[node])
            json_array_append_new(numbers, count_json(node));
    return numbers;
}

void add_memory_policy(json_t *object, const memory_policy *policy)
{
    set_member(object, "memory_policy", text_json(policy->name));
    set_member(object, "memory_nodes", nodes_json(&policy->nodes));
    set_member(object, "memory_nodes_without_cpus", nodes_json(&policy->without_cpus));
}

void add_machine_conditions(json_t *record, const placement *places, unsigned threads)
{
    memory_policy policy = policy_in_force();
    resources found = read_resources();
    set_member(record, "pin", text_json(pinning_in_force(places, threads)));
    set_member(record, "oversubscribed", json_boolean(is_oversubscribed(places, threads)));
    set_member(record, "allocator", text_json(allocator_name()));
    add_memory_policy(record, &policy);
    set_member(record, "simd", text_json(simd_name()));
    set_member(record, "thp", text_json(found.thp));
}
