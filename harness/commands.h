/* The commands that need more than libc. argv[0] is the command; each returns the exit status. */
#ifndef HARNESS_COMMANDS_H
#define HARNESS_COMMANDS_H

int list_command(int argc, char **argv);
int run_command(int argc, char **argv);
int compare_command(int argc, char **argv);
int describe_command(int argc, char **argv);
int topology_command(int argc, char **argv);

#endif
