/* Taking and releasing held snapshots. Both are lock-free.
 *
 * Snapshots of one state share a record. The roster is listed as UNCHANGED before its newest record
 * has a time, t. Whoever reads the clock for a stamp clears that mark before storing the stamp
 * (camera_stamp). So while the mark stands, no version has a stamp after t. An update that will get
 * one has not returned, and no operation has acted on it, so it can be taken to follow a take that
 * sees the mark. Such a take joins the record's holders, unless the last has left.
 *
 * The last release closes the record, and then each group above whose members have both closed.
 * It closes a member before it reads the parent and the other member. A take that makes a group
 * sets the parents before it reads the members. So one of those concerned sees that a group is due,
 * and an exchange picks one if several do.
 *
 * A release needs no memory to pass on what was kept. If it has none for a thread's record, or to
 * retire a keeper, it postpones that step to the next release. */
#ifndef VERSIONING_SNAPSHOT_H
#define VERSIONING_SNAPSHOT_H

#include "versioning/keeping.h"

/* Makes at most one record and MOST_JOINS groups, and copies the roots. NULL when out of memory. */
vcas_snapshot *snapshot_take(vcas_camera *camera);

/* Once for each take, from any thread, when that holder reads no more. The last holder's release
 * takes O(log k) steps for itself, and for each node that the keepers it closes kept. */
void snapshot_release(vcas_snapshot *snapshot);

/* Releases the snapshots still held and reclaims all that is retired, which leaves its structures
 * whole. No other thread may use the camera, and camera_destroy must follow. */
void camera_drain(vcas_camera *camera);

/* Drains the camera and frees it. Destroy its structures first. */
void camera_destroy(vcas_camera *camera);

#endif
