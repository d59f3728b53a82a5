/* The camera: the clock, the memory and the held snapshots of the structures that it serves. */
#ifndef VERSIONING_CAMERA_H
#define VERSIONING_CAMERA_H

#include "memory/epoch.h"
#include "versioning/clock.h"

struct vcas_camera {
    domain domain;
    camera_clock clock;
    alignas(CACHE_LINE) vcas_snapshot *_Atomic held; /* newest first; see versioning/snapshot.h */
    _Atomic size_t sweep_requests;
    bool plain_epochs;
};

/* options->clock must be available, and not VCAS_CLOCK_DEFAULT. NULL when out of memory. */
vcas_camera *camera_create(structure_options options);

/* Releases the snapshots still held and reclaims all that is retired, which leaves its structures
 * whole. No other thread may use the camera, and camera_destroy must follow. */
void camera_drain(vcas_camera *camera);

/* Drains the camera and frees it. Destroy its structures first. */
void camera_destroy(vcas_camera *camera);

/* A camera for one structure, with `usual` as the clock unless the options name another.
 * NULL when out of memory or if that clock is not available. */
vcas_camera *camera_create_for(const structure_options *options, vcas_clock usual);

structure_stats camera_stats(vcas_camera *camera);

static inline vcas_camera *camera_of(const thread *self)
{
    return (vcas_camera *)self->domain;
}

static inline timestamp camera_now(const thread *self)
{
    return clock_now(&camera_of(self)->clock);
}

static inline timestamp camera_tick(thread *self)
{
    return clock_tick(&camera_of(self)->clock, &self->clock_backoff);
}

#endif
