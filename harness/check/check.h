/* vcas-bench check */
#ifndef CHECK_CHECK_H
#define CHECK_CHECK_H

/* argv[0] is the command. Returns the exit status. */
int check_command(int argc, char **argv);

#endif
