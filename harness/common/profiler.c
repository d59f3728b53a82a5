#include "profiler.h"

#include "common/errors.h"
#include "common/parse.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 10 };

static int control = -1, acknowledgements = -1;

static int open_end(const char *name, bool is_descriptor, int access)
{
    int end = is_descriptor ? (int)parse_count("--perf-control fd", name, 0, INT_MAX)
                            : open(name, access | O_NONBLOCK | O_CLOEXEC);
    struct stat status;
    if (end < 0 && errno == ENXIO)
        usage_error("--perf-control: nothing reads %s; run the driver under perf with the same "
                    "--control",
                    name);
    if (end < 0 || fstat(end, &status) != 0)
        usage_error("--perf-control: %s cannot be opened: %s", name, strerror(errno));
    if (!S_ISFIFO(status.st_mode))
        usage_error("--perf-control: %s is not a FIFO; make it with mkfifo", name);
    return end;
}

void profiler_connect(const char *channel)
{
    bool descriptors = strncmp(channel, "fd:", 3) == 0;
    if (!descriptors && strncmp(channel, "fifo:", 5) != 0)
        usage_error("--perf-control %s: write it as perf's --control, fifo:CONTROL,ACK or "
                    "fd:CONTROL,ACK",
                    channel);
    char *names = formatted("%s", strchr(channel, ':') + 1), *second = names;
    control = open_end(strsep(&second, ","), descriptors, O_WRONLY);
    if (second)
        acknowledgements = open_end(second, descriptors, O_RDONLY);
    free(names);
    profiler_enable(false);
}

/* perf writes "ack\n" and a zero byte at once. */
static void await_acknowledgement(void)
{
    struct pollfd wanted = {.fd = acknowledgements, .events = POLLIN};
    char reply[16];
    int ready;
    while ((ready = poll(&wanted, 1, PATIENCE_SECONDS * 1000)) < 0 && errno == EINTR)
        continue;
    if (ready <= 0 || read(acknowledgements, reply, sizeof reply) <= 0)
        fail("--perf-control: perf does not acknowledge; give its --control the same two FIFOs");
}

void profiler_enable(bool on)
{
    if (control < 0)
        return;
    /* A write with no reader would end the process with a signal, and no message. */
    struct pollfd room = {.fd = control, .events = POLLOUT};
    const char *command = on ? "enable\n" : "disable\n";
    poll(&room, 1, PATIENCE_SECONDS * 1000);
    if ((room.revents & POLLERR) || write(control, command, strlen(command)) < 0)
        fail("--perf-control: perf is no longer listening");
    if (acknowledgements >= 0)
        await_acknowledgement();
}
