/* vcas-bench: chooses the command. */
#include "check/check.h"
#include "commands.h"
#include "common/errors.h"
#include "common/parse.h"
#include "common/version.h"

#include <stdio.h>
#include <string.h>

static const struct command {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
#ifndef HARNESS_LIBC_ONLY
    {"list", list_command, "show the structures"},
    {"run", run_command, "measure structures in timed, validated trials"},
    {"compare", compare_command, "tell whether one structure is faster than another"},
    {"describe", describe_command, "show what the options of run ask for, as JSON"},
    {"topology", topology_command, "show the machine, and where threads would run"},
#endif
    {"check", check_command, "check that structures are linearizable"},
};

enum { COMMANDS = sizeof commands / sizeof *commands };

static void print_usage(FILE *out)
{
    fputs("usage: vcas-bench COMMAND [OPTIONS]\n       vcas-bench --version\n\n", out);
    for (size_t i = 0; i < COMMANDS; i++)
        fprintf(out, "  %-10s%s\n", commands[i].name, commands[i].summary);
    fputs("\n`vcas-bench COMMAND --help` lists a command's options.\n", out);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    if (same_name(argv[1], "help") || strcmp(argv[1], "-h") == 0) {
        print_usage(stdout);
        return 0;
    }
    if (same_name(argv[1], "version")) {
        print_version("vcas-bench");
        flush_output();
        return 0;
    }
    const char *names[COMMANDS + 1] = {NULL};
    for (size_t i = 0; i < COMMANDS; i++)
        names[i] = commands[i].name;
    int status = commands[parse_choice("command", argv[1], names)].run(argc - 1, argv + 1);
    flush_output();
    return status;
}
