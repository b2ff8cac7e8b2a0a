#include "jobs/cases/arguments.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

const command_spec commands[] = {
    {"analyze", FOR_ANALYZE, true, "FILE...", "predict convergence factors", "fe2d --lambda 2^-4:2^4 --pre 2"},
    {"measure", FOR_MEASURE, true, "FILE...", "run the real solver, beside the prediction",
     "fe2d --lambda 1 --cycle V"},
    {"tune", FOR_TUNE, true, "FILE...", "find the best weights, or rank smoothers",
     "fd2d --time steady --smoother jacobi --vary omega=0.5:1.5"},
    {"report", FOR_REPORT, false, "FILE -o PAGE.html", "write it all as one page", "fe2d -o report.html"},
    {"show", FOR_SHOW, false, "FILE", "print the closed-form symbols", "fe2d --format latex"},
    {"gen", FOR_GEN, false, "FILE -o DIR", "write the C of a stand-alone analyzer", "fe2d -o analyzer"},
    {"check", FOR_CHECK, false, "FILE...", "test the generated code, and the file's `expect` table", "fe2d"},
    {"list", FOR_LIST, false, "[FILE]", "list the bundled stencils, transfers and smoothers, or describe one file",
     "stokes2d"},
    {NULL, 0, false, NULL, NULL, NULL},
};

sama_status arguments_choose(arguments *a, const char *word, bool standalone, report *trouble) {
  const char *names[sizeof commands / sizeof *commands] = {NULL};
  for (int k = 0; commands[k].name && (!standalone || commands[k].standalone); ++k) {
    names[k] = commands[k].name;
  }
  int index = 0;
  const sama_status status = word_find("command", word, names, &index, trouble);
  a->command = status == SAMA_OK ? &commands[index] : NULL;
  return status;
}

sama_status arguments_add(arguments *a, option_id id, const char *value, report *trouble) {
  if (id == OPTION_SET || id == OPTION_VARY) {
    int *count = id == OPTION_SET ? &a->set_count : &a->vary_count;
    const int most = id == OPTION_SET ? MOST_SETS : MOST_VARIED;
    const size_t length = strcspn(value, "=");
    if (length == 0 || !value[length] || !value[length + 1]) {
      return BAD_INPUT(trouble, "--%s takes %s, not '%s'", options[id].name, options[id].placeholder, value);
    }
    if (*count == most) {
      return BAD_INPUT(trouble, "--%s may be given at most %d times", options[id].name, most);
    }
    const char **list = id == OPTION_SET ? a->sets : a->varies;
    for (int k = 0; k < *count; ++k) {
      if (strncasecmp(list[k], value, length + 1) == 0) {
        return BAD_INPUT(trouble, "--%s names '%.*s' twice", options[id].name, (int)length, value);
      }
    }
    list[(*count)++] = value;
    return SAMA_OK;
  }
  if (a->given[id]) {
    return BAD_INPUT(trouble, "--%s is given twice; several values go in one list, parted by commas", options[id].name);
  }
  a->given[id] = value;
  const option_id other = a->given[OPTION_LAMBDA] ? OPTION_LAMBDA : OPTION_TAU,
                  last = a->given[OPTION_CFL] ? OPTION_CFL : OPTION_TAU;
  return other != last && a->given[other] && a->given[last]
             ? BAD_INPUT(trouble, "give --%s or --%s, not both", options[other].name, options[last].name)
             : SAMA_OK;
}

/* Options without a value. */
static const struct shorthand {
  const char *name;
  option_id id;
  const char *value;
} shorthands[] = {{"steady", OPTION_TIME, "steady"},
                  {"json", OPTION_FORMAT, "json"},
                  {"csv", OPTION_FORMAT, "csv"},
                  {"galerkin", OPTION_COARSE, "galerkin"},
                  {NULL, OPTION_COUNT, NULL}};

static const struct shorthand *find_shorthand(const char *name) {
  const struct shorthand *shorthand = shorthands;
  while (shorthand->name && !same_name(name, strlen(name), shorthand->name)) {
    ++shorthand;
  }
  return shorthand;
}

bool option_is_flag(const char *name) { return find_shorthand(name)->name; }

sama_status arguments_set(arguments *a, const char *name, const char *value, report *trouble) {
  const struct shorthand *shorthand = find_shorthand(name);
  option_id id = shorthand->id;
  if (!shorthand->name && option_find(name, a->command ? a->command->bit : 0, &id, trouble) != SAMA_OK) {
    const bool suggested = strstr(trouble->text, "did you mean");
    return BAD_INPUT(trouble, "%s%s a parameter of the file, write --set %s=%s", trouble->text,
                     suggested ? " For" : "; for", name, value && value[0] ? value : "VALUE");
  }
  if (shorthand->name && value) {
    return BAD_INPUT(trouble, "--%s takes no value", shorthand->name);
  }
  if (!a->command) {
    return BAD_INPUT(trouble, "the command comes first, as in: sama analyze FILE --%s ...", name);
  }
  if (!(options[id].commands & a->command->bit)) {
    return BAD_INPUT(trouble, "--%s is not an option of %s%s", options[id].name, a->command->name,
                     id == OPTION_H && (a->command->bit & (FOR_MEASURE | FOR_REPORT)) ? ", where h is 1 / cells" : "");
  }
  value = shorthand->name ? shorthand->value : value;
  return value && value[0] ? arguments_add(a, id, value, trouble)
                           : BAD_INPUT(trouble, "--%s needs a value: --%s %s", options[id].name, options[id].name,
                                       options[id].placeholder);
}

sama_status arguments_add_file(arguments *a, const char *word, bool standalone, report *trouble) {
  const int most = standalone ? 0 : strstr(a->command->usage, "...") ? MOST_FILES : 1;
  if (a->file_count == most) {
    return most == MOST_FILES ? BAD_INPUT(trouble, "%s takes at most %d files", a->command->name, most)
                              : BAD_INPUT(trouble, "unexpected argument '%s'", word);
  }
  a->files[a->file_count++] = word;
  return SAMA_OK;
}
