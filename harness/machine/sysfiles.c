#include "sysfiles.h"

#include "common/errors.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *read_sysfile(const char *directory, const char *name, char text[static SYSFILE_BYTES])
{
    char *path = formatted("%s/%s", directory, name);
    FILE *file = fopen(path, "r");
    free(path);
    text[file ? fread(text, 1, SYSFILE_BYTES - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
    return text;
}

uint64_t number_after(const char *text, const char *label)
{
    const char *at = strstr(text, label);
    long long number = at ? strtoll(at + strlen(label), NULL, 10) : 0;
    return number > 0 ? (uint64_t)number : 0;
}

uint64_t read_number(const char *directory, const char *name, const char *label)
{
    char text[SYSFILE_BYTES];
    return number_after(read_sysfile(directory, name, text), label);
}
