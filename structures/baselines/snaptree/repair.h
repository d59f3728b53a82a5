/* Restoring heights and balance, and unlinking routing nodes that no longer route.
 *
 * A node's diagnosis depends on its links, height and presence, and on its children's heights.
 * Whoever writes one of these diagnoses the node afterwards, so the last writer sees them all as
 * they stay. (Of a thread that changes a height and one that moves that node, one sees the other's
 * write.) So a tree at rest is a strict AVL tree, and every routing node has two children. */
#ifndef BASELINES_SNAPTREE_REPAIR_H
#define BASELINES_SNAPTREE_REPAIR_H

#include "baselines/snaptree/node.h"

typedef enum need { NEEDS_NOTHING, NEEDS_HEIGHT, NEEDS_UNLINK, NEEDS_ROTATION } need;

typedef struct diagnosis {
    need need;
    bool taller_side;
    int height;
} diagnosis;

/* The nodes that a change of shape left to diagnose, lowest first. */
typedef struct damage {
    size_t count;
    node *nodes[3];
} damage;

ALWAYS_INLINE diagnosis diagnose(node *subject)
{
    if (!atomic_load(&subject->parent) || is_unlinked(subject))
        return (diagnosis){.need = NEEDS_NOTHING};
    int left = height_of(child_of(subject, 0)), right = height_of(child_of(subject, 1));
    diagnosis found = {NEEDS_NOTHING, right > left, 1 + (right > left ? right : left)};
    if ((left == 0 || right == 0) && !atomic_load(&subject->present))
        found.need = NEEDS_UNLINK;
    else if (left - right > 1 || right - left > 1)
        found.need = NEEDS_ROTATION;
    else if (found.height != height_of(subject))
        found.need = NEEDS_HEIGHT;
    return found;
}

static void update_height(node *subject)
{
    atomic_store(&subject->height, diagnose(subject).height);
}

/* Lifts the child on one side of `top` above it. Those two and `parent` are locked. */
static void rotate(node *parent, node *top, bool side)
{
    node *rising = child_of(top, side);
    uint64_t version = atomic_load(&top->version);
    atomic_store(&top->version, version | SHRINKING);
    adopt(top, side, child_of(rising, !side));
    adopt(rising, !side, top);
    adopt(parent, child_of(parent, 1) == top, rising);
    atomic_store(&top->version, version + VERSION_STEP);
    update_height(top);
    update_height(rising);
}

/* `parent` and `top` are locked. False when out of memory. */
static bool rebalance(const writer *writer, node *parent, node *top, bool side, damage *damage)
{
    node *tall = private_child(writer, top, side);
    if (!tall)
        return false;
    lock(&tall->lock);
    node *rising = tall;
    if (height_of(child_of(tall, !side)) > height_of(child_of(tall, side)))
        rising = private_child(writer, tall, !side);
    if (rising == tall) {
        rotate(parent, top, side);
        *damage = (struct damage){2, {top, tall}};
    } else if (rising) {
        lock(&rising->lock);
        rotate(top, tall, !side);
        rotate(parent, top, side);
        unlock(&rising->lock);
        *damage = (struct damage){3, {top, tall, rising}};
    }
    unlock(&tall->lock);
    return rising != NULL;
}

/* Unlinks or rotates `subject`, if it still has that parent and that need. */
static bool reshape(const writer *writer, node *parent, node *subject, damage *damage)
{
    bool enough_memory = true;
    lock(&parent->lock);
    bool place = child_of(parent, 1) == subject;
    if (!is_unlinked(parent) && child_of(parent, place) == subject) {
        lock(&subject->lock);
        diagnosis found = diagnose(subject);
        if (found.need == NEEDS_UNLINK) {
            adopt(parent, place, child_of(subject, found.taller_side));
            retire(writer, subject);
        } else if (found.need == NEEDS_ROTATION) {
            enough_memory = rebalance(writer, parent, subject, found.taller_side, damage);
        }
        unlock(&subject->lock);
    }
    unlock(&parent->lock);
    return enough_memory;
}

static void repair(const writer *writer, node *subject)
{
    for (bool height_changed = false;;) {
        need need = diagnose(subject).need;
        if (need == NEEDS_NOTHING) {
            if (!height_changed)
                return;
            height_changed = false;
            subject = atomic_load(&subject->parent);
        } else if (need == NEEDS_HEIGHT) {
            lock(&subject->lock);
            if (!is_unlinked(subject))
                update_height(subject);
            unlock(&subject->lock);
            height_changed = true;
        } else {
            node *parent = atomic_load(&subject->parent);
            damage damage = {0};
            if (!reshape(writer, parent, subject, &damage)) {
                atomic_store(&writer->tree->repair_abandoned, true);
                return;
            }
            for (size_t i = 0; i < damage.count; i++)
                repair(writer, damage.nodes[i]);
            if (damage.count > 0 || is_unlinked(subject)) {
                height_changed = false;
                subject = parent;
            } else {
                cpu_relax(); /* another thread is moving it */
            }
        }
    }
}

#endif
