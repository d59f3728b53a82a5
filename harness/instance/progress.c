#include "progress.h"

#include "common/watchdog.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_WIDTH = 20 };

static char position[48], line[512];

/* A line that wrapped could not be drawn over. */
static void redraw(const char *bar, const char *text)
{
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    char whole[sizeof line + 64];
    snprintf(whole, sizeof whole, "%s%s", bar, text);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col ? window.ws_col - 1 : 79, whole);
}

void progress_position(size_t trial, size_t trials)
{
    snprintf(position, sizeof position, "[%zu/%zu]", trial, trials);
}

void progress_begin(const char *who, const char *format, ...)
{
    char activity[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(activity, sizeof activity, format, arguments);
    va_end(arguments);
    snprintf(line, sizeof line, "%s %s: %s", position, who, activity);
    watchdog_rest();
    if (isatty(STDERR_FILENO))
        redraw("", line);
    else
        fprintf(stderr, "%s\n", line);
    watchdog_watch(who, activity);
}

void progress_status(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (isatty(STDERR_FILENO))
        redraw("", line);
}

void progress_bar(double fraction)
{
    if (!isatty(STDERR_FILENO))
        return;
    char bar[BAR_WIDTH + 16];
    snprintf(bar, sizeof bar, "[%-*.*s] %3d%% ", BAR_WIDTH, (int)(fraction * BAR_WIDTH),
             "####################", (int)(fraction * 100));
    redraw(bar, line);
}

void progress_end(void)
{
    watchdog_rest();
    if (isatty(STDERR_FILENO))
        redraw("", "");
}
