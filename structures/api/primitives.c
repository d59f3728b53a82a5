#include <vcas/primitives.h>

#include <assert.h>
#include <string.h>

#include "versioning/general.h"

/* What a cell and a link both are. The library's own structures reach a link only through a node
 * that the snapshot can see; a user may try any, and `born` tells which did not exist yet. */
typedef struct word {
    general_link link;
    timestamp born;
} word;

static_assert(sizeof(word) == sizeof(vcas_cell) && alignof(word) == alignof(vcas_cell), "ABI");
static_assert(sizeof(word) == sizeof(vcas_link) && alignof(word) == alignof(vcas_link), "ABI");
static_assert(sizeof(version) == sizeof(vcas_node) && alignof(version) == alignof(vcas_node),
              "ABI");

static thread *guard_thread(vcas_guard *guard)
{
    return (thread *)guard;
}

/* For a call that writes: a section of its own tells a fork that something is half done. */
static thread *begin_write(vcas_guard *guard)
{
    epoch_open(guard_thread(guard));
    return guard_thread(guard);
}

static word *as_word(const void *cell_or_link)
{
    return (word *)cell_or_link;
}

static vcas_status read_at(const vcas_snapshot *snapshot, word *word, version **node)
{
    if (snapshot_time(snapshot) < word->born)
        return VCAS_NOT_FOUND;
    thread *self = domain_thread(&snapshot->camera->domain);
    if (!self)
        return VCAS_NO_MEMORY;
    *node = direct_read_held(self, snapshot, &word->link.head);
    return VCAS_OK;
}

vcas_status vcas_cell_init(vcas_guard *guard, vcas_cell *cell, uint64_t value)
{
    thread *self = begin_write(guard);
    bool made = general_init(self, &as_word(cell)->link, value);
    as_word(cell)->born = camera_stamp(camera_of(self));
    epoch_exit(self);
    return made ? VCAS_OK : VCAS_NO_MEMORY;
}

void vcas_cell_retire(vcas_guard *guard, vcas_cell *cell)
{
    thread *self = begin_write(guard);
    general_retire(self, &as_word(cell)->link);
    epoch_exit(self);
}

uint64_t vcas_cell_read(vcas_guard *guard, const vcas_cell *cell)
{
    return general_read(guard_thread(guard), &as_word(cell)->link);
}

vcas_status vcas_cell_cas(vcas_guard *guard, vcas_cell *cell, uint64_t expected, uint64_t value)
{
    thread *self = begin_write(guard);
    vcas_status status = epoch_make_room(self)
                             ? general_cas(self, &as_word(cell)->link, expected, value)
                             : VCAS_NO_MEMORY;
    epoch_exit(self);
    return status;
}

vcas_status vcas_cell_read_at(const vcas_snapshot *snapshot, const vcas_cell *cell, uint64_t *value)
{
    version *node;
    vcas_status status = read_at(snapshot, as_word(cell), &node);
    if (status == VCAS_OK)
        *value = ((vnode *)node)->value;
    return status;
}

void vcas_node_init(vcas_guard *guard, vcas_node *node)
{
    version_init(guard_thread(guard), (version *)node);
}

vcas_time vcas_node_born(const vcas_node *node)
{
    return atomic_load(&((version *)node)->ts);
}

void vcas_link_init(vcas_guard *guard, vcas_link *link, vcas_node *node)
{
    atomic_init(&as_word(link)->link.head, (uintptr_t)node);
    as_word(link)->born = camera_stamp(camera_of(guard_thread(guard)));
}

vcas_node *vcas_link_read(vcas_guard *guard, const vcas_link *link)
{
    return (vcas_node *)direct_read(guard_thread(guard), &as_word(link)->link.head);
}

vcas_status vcas_link_cas(vcas_guard *guard, vcas_link *link, vcas_node *expected, vcas_node *fresh)
{
    if (!fresh || fresh == expected)
        return VCAS_INVALID;
    /* The read stamps `expected`, wherever the caller got it from. */
    if (vcas_link_read(guard, link) != expected)
        return VCAS_MISMATCH;
    vcas_node before;
    memcpy(&before, fresh, sizeof before);
    version_succeed((version *)fresh, (version *)expected);
    thread *self = begin_write(guard);
    bool won = direct_cas(self, &as_word(link)->link.head, (version *)expected, (version *)fresh);
    epoch_exit(self);
    if (won)
        return VCAS_OK;
    memcpy(fresh, &before, sizeof before); /* no other thread has seen it */
    return VCAS_MISMATCH;
}

vcas_status vcas_link_read_at(const vcas_snapshot *snapshot, const vcas_link *link,
                              vcas_node **node)
{
    version *found;
    vcas_status status = read_at(snapshot, as_word(link), &found);
    if (status == VCAS_OK)
        *node = (vcas_node *)found;
    return status;
}
