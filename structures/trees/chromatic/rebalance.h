/* The rebalancing steps of the chromatic tree, under the names that Brown, Ellen and Ruppert give
 * them. Each is one rewrite, which keeps the keys in order and the weight of every path.
 *
 * A step is written for a violation on either side: `near` children lie on that side and `far`
 * ones on the other. Since the paths below a link keep their weight for as long as the link exists,
 * weights tell which nodes are inner even in a stale rewrite. */
#ifndef TREES_CHROMATIC_REBALANCE_H
#define TREES_CHROMATIC_REBALANCE_H

#include "trees/bst/update.h"

enum { RED = 0, BLACK = 1 };

/* The root is on every path, so it can always be black. */
static inline uint32_t weight_below(const tree *tree, const inner *parent, uint32_t balanced)
{
    return parent == &tree->entry ? BLACK : balanced;
}

static inline bool violates(const node *parent, const node *child)
{
    return child->weight > BLACK || (child->weight == RED && parent->weight == RED);
}

/* A rewrite that has taken its top node. */
typedef struct step {
    rewrite rewrite;
    const tree *tree;
    const inner *anchor;
    side side;
    branches top;
} step;

static void step_begin(step *step, thread *self, tree *tree, inner *anchor, inner *top,
                       uint64_t key)
{
    step->tree = tree;
    step->anchor = anchor;
    step->side = side_of(top, key);
    rewrite_begin(&step->rewrite, self, anchor, key, &top->node);
    step->top = rewrite_take(&step->rewrite, &top->node, step->side);
}

/* Looks at the top from its other side. */
static void step_mirror(step *step)
{
    step->side = step->side == LEFT ? RIGHT : LEFT;
    step->top = (branches){step->top.key, step->top.far, step->top.near};
}

static branches take(step *step, node *old)
{
    return rewrite_take(&step->rewrite, old, step->side);
}

static node *reweigh(step *step, node *old, uint32_t weight)
{
    return rewrite_copy(&step->rewrite, old, weight);
}

static node *lighten(step *step, node *old)
{
    return reweigh(step, old, old->weight - 1);
}

static node *make(step *step, uint64_t key, uint32_t weight, node *near, node *far)
{
    return draft_inner(&step->rewrite.draft, key, weight, step->side, near, far);
}

/* The new top, `gain` heavier than the old. */
static node *make_top(step *step, uint64_t key, int gain, node *near, node *far)
{
    uint32_t weight = step->rewrite.top->weight + (uint32_t)gain;
    return make(step, key, weight_below(step->tree, step->anchor, weight), near, far);
}

static node *give_up(step *step)
{
    step->rewrite.stale = true;
    return NULL;
}

/* For a red near child of the top, with a red child of its own on `red_side`. */
static node *fix_red_red(step *step, side red_side)
{
    branches top = step->top;
    if (step->rewrite.top->weight == RED || top.near->weight != RED)
        return give_up(step);
    if (top.far->weight == RED) /* BLK */
        return make_top(step, top.key, -1, reweigh(step, top.near, BLACK),
                        reweigh(step, top.far, BLACK));

    branches parent = take(step, top.near);
    if ((red_side == step->side ? parent.near : parent.far)->weight != RED)
        return give_up(step);
    if (red_side == step->side) /* RB1 */
        return make_top(step, parent.key, 0, parent.near,
                        make(step, top.key, RED, parent.far, top.far));

    branches child = take(step, parent.far); /* RB2 */
    return make_top(step, child.key, 0, make(step, parent.key, RED, parent.near, child.near),
                    make(step, top.key, RED, child.far, top.far));
}

/* What W1 to W6 all make: the top moves down, black, over its lightened child and `far`. */
static node *lower_top(step *step, node *far)
{
    return make(step, step->top.key, BLACK, lighten(step, step->top.near), far);
}

/* W1 to W4, for a red sibling whose near child is not red. */
static node *fix_beside_red(step *step)
{
    branches sibling = take(step, step->top.far);
    if (sibling.near->weight == RED)
        return give_up(step);
    if (sibling.near->weight > BLACK) /* W1 */
        return make_top(step, sibling.key, 0, lower_top(step, lighten(step, sibling.near)),
                        sibling.far);

    branches nephew = take(step, sibling.near);
    if (nephew.far->weight == RED) { /* W4 */
        node *far = make(step, sibling.key, RED, reweigh(step, nephew.far, BLACK), sibling.far);
        return make_top(step, nephew.key, 0, lower_top(step, nephew.near), far);
    }
    if (nephew.near->weight == RED) { /* W3 */
        branches red = take(step, nephew.near);
        node *near = make(step, red.key, RED, lower_top(step, red.near),
                          make(step, nephew.key, BLACK, red.far, nephew.far));
        return make_top(step, sibling.key, 0, near, sibling.far);
    }
    node *reddened = make(step, nephew.key, RED, nephew.near, nephew.far); /* W2 */
    return make_top(step, sibling.key, 0, lower_top(step, reddened), sibling.far);
}

/* W5, W6 and PUSH, for a black sibling. */
static node *fix_beside_black(step *step)
{
    branches sibling = take(step, step->top.far);
    if (sibling.far->weight == RED) /* W5 */
        return make_top(step, sibling.key, 0, lower_top(step, sibling.near),
                        reweigh(step, sibling.far, BLACK));
    if (sibling.near->weight == RED) { /* W6 */
        branches nephew = take(step, sibling.near);
        return make_top(step, nephew.key, 0, lower_top(step, nephew.near),
                        make(step, sibling.key, BLACK, nephew.far, sibling.far));
    }
    return make_top(step, step->top.key, 1, lighten(step, step->top.near), /* PUSH */
                    make(step, sibling.key, RED, sibling.near, sibling.far));
}

/* For an overweight near child of the top. */
static node *fix_overweight(step *step)
{
    branches top = step->top;
    if (top.near->weight <= BLACK || (step->rewrite.top->weight == RED && top.far->weight == RED))
        return give_up(step);
    if (top.far->weight == BLACK)
        return fix_beside_black(step);
    if (top.far->weight > BLACK) /* W7 */
        return make_top(step, top.key, 1, lighten(step, top.near), lighten(step, top.far));

    side side = step->side;
    const node *nephew = link_read(step->rewrite.draft.thread, &as_inner(top.far)->children[side]);
    if (nephew->weight != RED)
        return fix_beside_red(step);
    step_mirror(step); /* the red sibling and its red child come first */
    return fix_red_red(step, side);
}

/* Tries one step on the topmost violation on the path to `key`. Returns as scx does, or
 * VCAS_NOT_FOUND if there is none. */
static vcas_status rebalance_once(thread *self, tree *tree, uint64_t key)
{
    /* The root is black, so a violation has a grandparent, and one below a red node has more. */
    inner *great = &tree->entry, *grandparent = great, *parent = great;
    node *child = link_read(self, root_link(tree));
    while (!violates(&parent->node, child)) {
        if (is_leaf(child))
            return VCAS_NOT_FOUND;
        great = grandparent;
        grandparent = parent;
        parent = as_inner(child);
        child = link_read(self, link_toward(parent, key));
    }

    /* An overweight node waits for a red sibling below a red parent. */
    side side = side_of(parent, key);
    if (child->weight != RED && parent->node.weight == RED) {
        node *sibling = link_read(self, &parent->children[!side]);
        if (sibling->weight == RED) {
            child = sibling;
            side = side == LEFT ? RIGHT : LEFT;
        }
    }

    step step;
    bool red_red = child->weight == RED;
    step_begin(&step, self, tree, red_red ? great : grandparent, red_red ? grandparent : parent,
               key);
    return rewrite_commit(&step.rewrite,
                          red_red ? fix_red_red(&step, side) : fix_overweight(&step));
}

#endif
