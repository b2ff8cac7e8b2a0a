#include "interfaces/command_line/words.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Reads the option at words[*at], and moves past its value. */
static sama_status read_option(arguments *a, int count, char *const *words, int *at, report *trouble) {
  const char *start = words[*at] + strspn(words[*at], "-"), *equals = strchr(start, '=');
  char name[64];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
  const bool follows = !equals && !option_is_flag(name) && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0;
  return arguments_set(a, name, equals ? equals + 1 : follows ? words[++*at] : NULL, trouble);
}

sama_status arguments_read(arguments *a, int count, char *const *words, bool standalone, report *trouble) {
  *a = (arguments){.command = standalone && (count < 2 || words[1][0] == '-') ? &commands[0] : NULL};
  sama_status status = SAMA_OK;
  bool only_files = false;
  for (int at = 1; status == SAMA_OK && at < count; ++at) {
    const char *word = words[at];
    if (only_files || word[0] != '-' || !word[1]) {
      a->help = a->help || (!a->command && strcasecmp(word, "help") == 0);
      status = a->command                      ? arguments_add_file(a, word, standalone, trouble)
               : strcasecmp(word, "help") == 0 ? SAMA_OK
                                               : arguments_choose(a, word, standalone, trouble);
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
