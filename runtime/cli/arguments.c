#include "cli/arguments.h"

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
    {"list", FOR_LIST, false, "", "list the bundled stencils, transfers and smoothers", ""},
    {NULL, 0, false, NULL, NULL, NULL},
};

static sama_status find_command(arguments *a, const char *word, bool standalone, report *trouble) {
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
  if (!!a->given[OPTION_SAMPLES] + !!a->given[OPTION_ANALYSIS_CELLS] + !!a->given[OPTION_THETA] > 1) {
    return BAD_INPUT(trouble, "--samples, --cells and --theta each choose the frequencies; give one of them");
  }
  return a->given[OPTION_LAMBDA] && a->given[OPTION_TAU] ? BAD_INPUT(trouble, "give --lambda or --tau, not both")
                                                         : SAMA_OK;
}

option_id arguments_varied_option(const arguments *a, int index) {
  char name[64];
  option_id id = OPTION_COUNT;
  report ignored;
  snprintf(name, sizeof name, "%.*s", (int)strcspn(a->varies[index], "="), a->varies[index]);
  option_find(name, FOR_TUNE, &id, &ignored);
  return id;
}

bool arguments_vary(const arguments *a, const char *name) {
  for (int k = 0; k < a->vary_count; ++k) {
    const option_id id = arguments_varied_option(a, k);
    if (same_name(a->varies[k], strcspn(a->varies[k], "="), name) ||
        (id != OPTION_COUNT && strcmp(options[id].name, name) == 0)) {
      return true;
    }
  }
  return false;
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

/* Reads the option at words[*at], and moves past its value. */
static sama_status read_option(arguments *a, int count, char *const *words, int *at, report *trouble) {
  const char *word = words[*at], *start = word + strspn(word, "-"), *equals = strchr(start, '=');
  char name[64];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
  const struct shorthand *shorthand = shorthands;
  while (shorthand->name && !same_name(name, strlen(name), shorthand->name)) {
    ++shorthand;
  }
  option_id id = shorthand->id;
  if (!shorthand->name && option_find(name, a->command ? a->command->bit : 0, &id, trouble) != SAMA_OK) {
    const char *value = equals ? equals + 1 : *at + 1 < count && words[*at + 1][0] != '-' ? words[*at + 1] : "VALUE";
    const bool suggested = strstr(trouble->text, "did you mean");
    return BAD_INPUT(trouble, "%s%s a parameter of the file, write --set %s=%s", trouble->text,
                     suggested ? " For" : "; for", name, value);
  }
  if (shorthand->name && equals) {
    return BAD_INPUT(trouble, "--%s takes no value", shorthand->name);
  }
  if (!a->command) {
    return BAD_INPUT(trouble, "the command comes first, as in: sama analyze FILE %s ...", word);
  }
  if (!(options[id].commands & a->command->bit)) {
    return BAD_INPUT(trouble, "--%s is not an option of %s%s", options[id].name, a->command->name,
                     id == OPTION_H && (a->command->bit & (FOR_MEASURE | FOR_REPORT)) ? ", where h is 1 / cells" : "");
  }
  const char *value = shorthand->name                                            ? shorthand->value
                      : equals                                                   ? equals + 1
                      : *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0 ? words[++*at]
                                                                                 : "";
  return value[0] ? arguments_add(a, id, value, trouble)
                  : BAD_INPUT(trouble, "--%s needs a value: --%s %s", options[id].name, options[id].name,
                              options[id].placeholder);
}

static sama_status add_file(arguments *a, const char *word, bool standalone, report *trouble) {
  const int most = standalone || a->command->bit == FOR_LIST ? 0 : strstr(a->command->usage, "...") ? MOST_FILES : 1;
  if (a->file_count == most) {
    return most == MOST_FILES ? BAD_INPUT(trouble, "%s takes at most %d files", a->command->name, most)
                              : BAD_INPUT(trouble, "unexpected argument '%s'", word);
  }
  a->files[a->file_count++] = word;
  return SAMA_OK;
}

sama_status arguments_read(arguments *a, int count, char *const *words, bool standalone, report *trouble) {
  *a = (arguments){.command = standalone && (count < 2 || words[1][0] == '-') ? &commands[0] : NULL};
  sama_status status = SAMA_OK;
  bool only_files = false;
  for (int at = 1; status == SAMA_OK && at < count; ++at) {
    const char *word = words[at];
    if (only_files || word[0] != '-' || !word[1]) {
      a->help = a->help || (!a->command && strcasecmp(word, "help") == 0);
      status = a->command                      ? add_file(a, word, standalone, trouble)
               : strcasecmp(word, "help") == 0 ? SAMA_OK
                                               : find_command(a, word, standalone, trouble);
    } else if (strcmp(word, "--") == 0) {
      only_files = true;
    } else if (strcasecmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
      a->help = true;
    } else if (strcasecmp(word, "--version") == 0) {
      a->version = true;
    } else {
      status = read_option(a, count, words, &at, trouble);
    }
  }
  if (status != SAMA_OK || a->help || a->version) {
    return status;
  }
  if (!a->command) {
    return BAD_INPUT(trouble, "a command is missing; try: sama analyze fe2d, or sama --help");
  }
  if (!standalone && a->command->bit != FOR_LIST && a->file_count == 0) {
    return BAD_INPUT(trouble, "%s needs a stencil file, or a name from `sama list`", a->command->name);
  }
  return strstr(a->command->usage, " -o ") && !a->given[OPTION_OUTPUT]
             ? BAD_INPUT(trouble, "-o is missing: sama %s %s", a->command->name, a->command->usage)
             : SAMA_OK;
}
