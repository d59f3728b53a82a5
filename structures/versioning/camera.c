#include "versioning/camera.h"

#include "platform/os.h"

vcas_camera *camera_create(structure_options options)
{
    vcas_camera *camera = os_allocate(sizeof *camera);
    if (!camera)
        return NULL;
    domain_init(&camera->domain, sizeof(camera_local));
    camera->clock.kind = options.clock;
    atomic_init(&camera->clock.counter, 0);
    atomic_init(&camera->clock.readers, 0);
    atomic_init(&camera->held, 0);
    atomic_init(&camera->postponed, NULL);
    camera->plain_epochs = options.plain_epochs;
    return camera;
}

vcas_camera *camera_create_for(const structure_options *options, vcas_clock usual)
{
    structure_options chosen = *options;
    if (chosen.clock == VCAS_CLOCK_DEFAULT)
        chosen.clock = usual;
    return clock_available(chosen.clock) ? camera_create(chosen) : NULL;
}

void camera_free(vcas_camera *camera)
{
    epoch_destroy(&camera->domain);
    os_free(camera, sizeof *camera);
}

structure_stats camera_stats(vcas_camera *camera)
{
    structure_stats stats = domain_stats(&camera->domain);
    stats.clock = camera->clock.kind;
    return stats;
}
