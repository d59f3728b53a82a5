#include "plan.h"

#include "common/errors.h"
#include "common/parse.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LINE_BYTES = 65536 };

/* One instance serves every trial with the same label. */
static instance *instance_called(plan *trials, const char *label, const flag *flags)
{
    structure_options defaults = {.plain_epochs = flags[OPT_PLAIN_EPOCHS].value != NULL};
    if (flags[OPT_CLOCK].value)
        defaults.clock = parse_clock(flags[OPT_CLOCK].value);
    variant chosen = parse_variant(label, defaults);
    for (size_t i = 0; i < trials->instance_count; i++)
        if (strcmp(trials->instances[i]->variant.label, chosen.label) == 0)
            return trials->instances[i];

    instance *fresh = allocate(1, sizeof *fresh);
    fresh->variant = chosen;
    trials->instances =
        reallocate(trials->instances, trials->instance_count + 1, sizeof(instance *));
    return trials->instances[trials->instance_count++] = fresh;
}

static void add_trial(plan *trials, planned_trial trial)
{
    if (trials->count == MAX_TRIALS)
        usage_error("too many trials; the most is %d", MAX_TRIALS);
    require_support(&trial.point, trial.instance->variant.type);
    if ((trials->count & (trials->count - 1)) == 0)
        trials->trials = reallocate(trials->trials, 2 * trials->count, sizeof trial);
    trials->trials[trials->count++] = trial;
}

/* Sweeps */

static text_list distinct_values(const flag *given)
{
    text_list list = parse_list(given->name, given->value);
    for (size_t i = 0; i < list.count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(list.items[i], list.items[j]) == 0)
                usage_error("%s lists %s twice", given->name, list.items[i]);
    return list;
}

/* Returns every combination of the lists' values. */
static point *expand_lists(const flag *flags, size_t *count)
{
    text_list lists[SWEPT_OPTIONS] = {{0}};
    *count = 1;
    for (run_option option = 0; option < SWEPT_OPTIONS; option++) {
        if (!flags[option].value)
            continue;
        lists[option] = distinct_values(&flags[option]);
        *count *= lists[option].count;
        if (*count > MAX_TRIALS)
            usage_error("the lists make too many trials; the most is %d", MAX_TRIALS);
    }
    point *points = allocate(*count, sizeof *points);
    flag single[LINE_OPTIONS];
    memcpy(single, flags, sizeof single);
    for (size_t i = 0; i < *count; i++) {
        size_t digits = i;
        for (size_t option = SWEPT_OPTIONS; option-- > 0;) {
            if (lists[option].count == 0)
                continue;
            single[option].value = lists[option].items[digits % lists[option].count];
            digits /= lists[option].count;
        }
        points[i] = parse_point(single);
    }
    for (run_option option = 0; option < SWEPT_OPTIONS; option++)
        text_list_free(&lists[option]);
    return points;
}

/* Rotating the order keeps the machine's drift from favouring one structure. */
static void add_rounds(plan *trials, const point *at, unsigned rounds)
{
    for (unsigned round = 0; round < rounds; round++) {
        for (size_t turn = 0; turn < trials->instance_count; turn++) {
            instance *next = trials->instances[(round + turn) % trials->instance_count];
            add_trial(trials, (planned_trial){.instance = next, .point = *at, .number = round});
        }
    }
}

static void add_sweep(plan *trials, const flag *flags)
{
    if (!flags[OPT_STRUCTURE].value)
        usage_error("run needs --structure; `vcas-bench list` shows the names");
    text_list labels = parse_list("--structure", flags[OPT_STRUCTURE].value);
    for (size_t i = 0; i < labels.count; i++) {
        const instance *named = instance_called(trials, labels.items[i], flags);
        if (trials->instance_count != i + 1)
            usage_error("--structure lists %s twice", named->variant.label);
    }
    text_list_free(&labels);

    unsigned rounds = parse_count("--trials", flag_or(&flags[OPT_TRIALS], "5"), 1, MAX_TRIALS);
    size_t count;
    point *points = expand_lists(flags, &count);
    /* Points with one key range run together, since they share a prefill. */
    bool *added = allocate(count, sizeof *added);
    for (size_t first = 0; first < count; first++) {
        if (added[first])
            continue;
        for (size_t i = first; i < count; i++) {
            if (points[i].key_range == points[first].key_range) {
                add_rounds(trials, &points[i], rounds);
                added[i] = true;
            }
        }
    }
    free(added);
    free(points);
}

/* Files */

static run_option option_for_field(const char *field, const flag *flags)
{
    const char *names[LINE_OPTIONS + 1] = {NULL};
    for (run_option option = 0; option < LINE_OPTIONS; option++)
        names[option] = flags[option].name + strlen("--");
    return parse_choice("the field", field, names);
}

/* As it would be typed on the command line; NULL for a switch that is off. */
static char *field_text(const char *field, const json_t *value, bool is_switch)
{
    if (is_switch && !json_is_boolean(value))
        usage_error("the field %s must be true or false", field);
    if (is_switch)
        return json_is_true(value) ? formatted("%s", "") : NULL;
    if (json_is_string(value))
        return formatted("%s", json_string_value(value));
    if (json_is_integer(value))
        return formatted("%" JSON_INTEGER_FORMAT, json_integer_value(value));
    if (json_is_real(value))
        return formatted("%.15g", json_real_value(value));
    usage_error("the field %s must be one number or string", field);
}

static void add_line(plan *trials, const char *line, const flag *flags)
{
    json_error_t error;
    json_t *object = json_loads(line, JSON_REJECT_DUPLICATES, &error);
    if (!json_is_object(object))
        usage_error("expected a JSON object: %s", object ? "this is an array" : error.text);

    planned_trial trial = {0};
    flag single[LINE_OPTIONS];
    char *texts[LINE_OPTIONS] = {NULL};
    memcpy(single, flags, sizeof single);
    const char *field;
    json_t *value;
    json_object_foreach(object, field, value)
    {
        if (json_is_null(value))
            continue;
        if (strcmp(field, "tag") == 0) {
            trial.tag = json_incref(value);
        } else if (strcmp(field, "trial") == 0) {
            char *text = field_text(field, value, false);
            trial.number = parse_count(field, text, 0, INT32_MAX);
            free(text);
        } else {
            run_option option = option_for_field(field, flags);
            free(texts[option]);
            single[option].value = texts[option] =
                field_text(field, value, !flags[option].argument);
        }
    }
    if (!single[OPT_STRUCTURE].value)
        usage_error("the field structure is missing");
    trial.instance = instance_called(trials, single[OPT_STRUCTURE].value, flags);
    trial.point = parse_point(single);
    add_trial(trials, trial);
    for (run_option option = 0; option < LINE_OPTIONS; option++)
        free(texts[option]);
    json_decref(object);
}

static void add_file(plan *trials, const char *path, const flag *flags)
{
    if (flags[OPT_TRIALS].value)
        usage_error("--trials does not go with --plan, where each line is one trial");
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "r");
    if (!file)
        usage_error("--plan %s cannot be opened: %s", path, strerror(errno));
    static char line[MAX_LINE_BYTES], place[512];
    for (size_t number = 1; fgets(line, sizeof line, file); number++) {
        snprintf(place, sizeof place, "--plan %s, line %zu", path, number);
        set_error_place(place);
        if (!strchr(line, '\n') && !feof(file))
            usage_error("the line is not text, or is longer than %d bytes", MAX_LINE_BYTES - 2);
        if (line[strspn(line, " \t\r\n")] != '\0')
            add_line(trials, line, flags);
        set_error_place(NULL);
    }
    if (ferror(file))
        usage_error("--plan %s cannot be read: %s", path, strerror(errno));
    if (trials->count == 0)
        usage_error("--plan %s has no trials", path);
    if (file != stdin)
        fclose(file);
}

plan make_plan(const flag *flags)
{
    plan trials = {0};
    if (flags[OPT_PLAN].value)
        add_file(&trials, flags[OPT_PLAN].value, flags);
    else
        add_sweep(&trials, flags);
    return trials;
}

void plan_free(plan *trials)
{
    for (size_t i = 0; i < trials->count; i++)
        json_decref(trials->trials[i].tag);
    for (size_t i = 0; i < trials->instance_count; i++)
        free(trials->instances[i]);
    free(trials->trials);
    free(trials->instances);
}
