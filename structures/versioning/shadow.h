/* An insert-only map from the address of a word to a pointer: a hash trie (Bagwell, "Ideal Hash
 * Trees", 2001) whose leaves are pages of neighbouring words, so that the links of one node share
 * their cache misses.
 *
 * A slot goes from empty to a page, and from a page to a directory that holds that page, each by
 * one CAS. So a page is never out of reach. The hash is a bijection, which bounds the depth, and
 * with it the steps of both operations. */
#ifndef VERSIONING_SHADOW_H
#define VERSIONING_SHADOW_H

#include "memory/domain.h"

/* An empty map is 0. */
typedef _Atomic uintptr_t shadow;

/* NULL if nothing was put for `address`. */
void *shadow_get(shadow *root, const void *address);

/* False when out of memory. */
bool shadow_put(thread *self, shadow *root, const void *address, void *value);

/* For a map that no thread uses any more. */
void shadow_destroy(thread *self, shadow *root);

#endif
