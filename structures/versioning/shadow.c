#include "versioning/shadow.h"

#include <string.h>

static size_t table_size(unsigned level)
{
    return shadow_slots(level) * sizeof(shadow_slot);
}

static shadow_slot *table_at(thread *self, shadow_slot *slot, unsigned level)
{
    void *table = atomic_load(slot);
    if (table)
        return table;
    void *fresh = node_allocate(self, table_size(level));
    if (!fresh)
        return NULL;
    memset(fresh, 0, table_size(level));
    if (atomic_compare_exchange_strong(slot, &table, fresh))
        return fresh;
    node_free(self, fresh, table_size(level));
    return table;
}

bool shadow_put(thread *self, shadow_slot *root, const void *address, void *value)
{
    shadow_slot *slot = root;
    for (unsigned level = SHADOW_DIRECTORIES + 1; level-- > 0;) {
        shadow_slot *table = table_at(self, slot, level);
        if (!table)
            return false;
        slot = table + shadow_index(address, level);
    }
    atomic_store(slot, value);
    return true;
}

/* Nothing writes to the tables any more, so they are read as plain pointers. */
static void destroy_table(thread *self, void **table, unsigned level)
{
    if (!table)
        return;
    for (size_t i = 0; level > 0 && i < shadow_slots(level); i++)
        destroy_table(self, table[i], level - 1);
    node_free(self, table, table_size(level));
}

void shadow_destroy(thread *self, shadow_slot *root)
{
    destroy_table(self, atomic_load(root), SHADOW_DIRECTORIES);
}
