/* Which source this program was built from. */
#ifndef HARNESS_VERSION_H
#define HARNESS_VERSION_H

/* With "-dirty" after it if a file had changed, or "unknown". */
const char *built_commit(void);

/* For --version. */
void print_version(const char *program);

#endif
