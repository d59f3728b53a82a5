#include "properties.h"

#include "common/errors.h"

#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\f"

/* An odd number of backslashes escapes the end of the line. */
static bool is_continued(const char *line, size_t size)
{
    size_t backslashes = 0;
    while (backslashes < size && line[size - 1 - backslashes] == '\\')
        backslashes++;
    return backslashes % 2;
}

/* Joins continued lines, and skips blank lines and comments. Returns false at the end. */
static bool read_logical_line(text_file *file, char joined[static MAX_TEXT_LINE + 1])
{
    size_t size = 0;
    for (const char *line; (line = text_line(file));) {
        if (file->line_number > MAX_PROPERTY_LINES)
            usage_error("%s has more than %d lines", file->what, MAX_PROPERTY_LINES);
        line += strspn(line, BLANKS);
        if (size == 0 && (!*line || *line == '#' || *line == '!'))
            continue;
        size_t added = strlen(line);
        bool continued = is_continued(line, added);
        added -= continued;
        if (size + added > MAX_TEXT_LINE)
            usage_error("%s, line %zu: the property is longer than %d characters", file->what,
                        file->line_number, MAX_TEXT_LINE);
        memcpy(joined + size, line, added);
        size += added;
        if (!continued)
            break;
    }
    joined[size] = '\0';
    return size > 0;
}

/* *at is the character after a backslash, and moves to the last one of the escape. */
static char read_escape(const text_file *file, const char **at)
{
    static const char letters[] = "tnrf", meanings[] = "\t\n\r\f";
    const char *letter = strchr(letters, **at);
    if (letter)
        return meanings[letter - letters];
    if (**at != 'u')
        return **at;
    char digits[5] = "";
    if (strspn(*at + 1, "0123456789abcdefABCDEF") < 4)
        usage_error("%s, line %zu: \\u needs four hexadecimal digits; write a backslash as \\\\",
                    file->what, file->line_number);
    memcpy(digits, *at + 1, 4);
    *at += 4;
    long code = strtol(digits, NULL, 16);
    return (char)(code > 0 && code < 0x80 ? code : '?');
}

/* Up to the first of `ends` that is not escaped, where it leaves *at. */
static char *read_field(const text_file *file, const char **at, const char *ends)
{
    char *field = allocate(strlen(*at) + 1, 1), *out = field;
    for (; !strchr(ends, **at); ++*at) {
        if (**at == '\\') {
            ++*at;
            *out++ = read_escape(file, at);
        } else {
            *out++ = **at;
        }
    }
    return field;
}

properties read_properties(text_file *file)
{
    properties read = {.all = allocate(MAX_PROPERTY_LINES, sizeof(property))};
    char *line = allocate(MAX_TEXT_LINE + 1, 1);
    while (read_logical_line(file, line)) {
        const char *at = line;
        char *name = read_field(file, &at, "=:" BLANKS);
        at += strspn(at, BLANKS);
        if (*at == '=' || *at == ':')
            at += 1 + strspn(at + 1, BLANKS);
        property *slot = find_property(&read, name);
        slot = slot ? slot : &read.all[read.count++];
        free(slot->name);
        free(slot->value);
        *slot = (property){name, read_field(file, &at, ""), file->line_number, false};
    }
    free(line);
    return read;
}

void properties_free(properties *read)
{
    for (size_t i = 0; i < read->count; i++) {
        free(read->all[i].name);
        free(read->all[i].value);
    }
    free(read->all);
}

property *find_property(const properties *read, const char *name)
{
    for (size_t i = 0; i < read->count; i++)
        if (strcmp(read->all[i].name, name) == 0)
            return &read->all[i];
    return NULL;
}
