/* The stack of a traversal. An unbalanced tree can be millions of levels deep, so it starts in
 * the caller's frame and moves to the heap. */
#ifndef TREES_BINARY_STACK_H
#define TREES_BINARY_STACK_H

#include <stdlib.h>

#include "trees/binary/node.h"

enum { STACK_FRAMES = SIZED(256, 4) };

/* A link that is still to be followed. */
typedef struct frame {
    node_link *link;
    union {
        uint64_t depth; /* of the link's node, in whatever the traversal counts */
        leaf *leaf;     /* for a cursor: where the link leads, if it has looked ahead */
    };
} frame;

typedef struct stack {
    frame *frames;
    size_t count, capacity;
} stack;

/* Moves a full array to one of twice the size, and frees it if it was on the heap.
 * NULL, with the array intact, when out of memory. */
OUT_OF_LINE static void *array_double(void *items, size_t size, bool on_heap)
{
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): a full array is not empty */
    void *larger = realloc(on_heap ? items : NULL, 2 * size);
    return larger && !on_heap ? memcpy(larger, items, size) : larger;
}

/* The first frames are apart from the stack so that its members can stay in registers. */
static inline stack stack_over(frame first[static STACK_FRAMES])
{
    return (stack){first, 0, STACK_FRAMES};
}

/* False when out of memory. */
ALWAYS_INLINE bool stack_push(stack *stack, frame top)
{
    if (unlikely(stack->count == stack->capacity)) {
        frame *larger =
            array_double(stack->frames, stack->count * sizeof top, stack->capacity > STACK_FRAMES);
        if (!larger)
            return false;
        stack->frames = larger;
        stack->capacity *= 2;
    }
    stack->frames[stack->count++] = top;
    return true;
}

ALWAYS_INLINE frame stack_pop(stack *stack)
{
    return stack->frames[--stack->count];
}

ALWAYS_INLINE void stack_free(stack *stack)
{
    if (unlikely(stack->capacity > STACK_FRAMES))
        free(stack->frames);
}

#endif
