#include "interfaces/command_line/help.h"

#include "method/schemes/scheme.h"

#include <string.h>

enum { DESCRIPTION_WIDTH = 70 };

static const char ABOUT[] = "local Fourier analysis of multigrid and parallel-in-time methods";
static const char VALUES[] =
    "FILE is a path, or the name of a bundled stencil. A number may be typed 0.25, 1/4, 2^-2 or 2.5e-1.\n"
    "An option takes a list, a,b,c; a numeric one also a range, 2^-12:2^12, 0.5:0.05:1.2 or 1e-4:x10:1.\n"
    "Several lists make their product.\n";

/* The option with those that share its description, and what they take. */
static void describe_usage(int id, char text[128]) {
  int last = id;
  while (last + 1 < OPTION_COUNT && !options[last + 1].help) {
    ++last;
  }
  int used = snprintf(text, 128, "--%s", options[id].name);
  for (int k = last - id > 2 ? last : id + 1; k <= last; ++k) {
    used += snprintf(text + used, 128 - (size_t)used, "%s--%s", last - id > 2 ? " .. " : ", ", options[k].name);
  }
  used += snprintf(text + used, 128 - (size_t)used, " %s", options[id].words[0] ? "" : options[id].placeholder);
  for (const char *const *word = options[id].words; *word; ++word) {
    used += snprintf(text + used, 128 - (size_t)used, "%s%s", word == options[id].words ? "" : "|", *word);
  }
}

/* Each topic has the options from its first up to the next one's. */
static const struct topic {
  option_id first;
  const char *title;
} topics[] = {{OPTION_LAMBDA, "The problem"},
              {OPTION_ALGORITHM, "Parallel in time"},
              {OPTION_SMOOTHER, "Smoothing"},
              {OPTION_COARSE, "Coarse grids and cycles"},
              {OPTION_KRYLOV, "Krylov methods and quantities"},
              {OPTION_SAMPLES, "Frequencies, walls and grids"},
              {OPTION_ITERATIONS, "The solver's run"},
              {OPTION_VARY, "Tuning"},
              {OPTION_FORMAT, "Output"},
              {OPTION_COUNT, NULL}};

static bool is_common(option_id id) {
  return id == OPTION_LAMBDA || id == OPTION_SET || id == OPTION_SMOOTHER || id == OPTION_PRE || id == OPTION_POST ||
         id == OPTION_OMEGA || id == OPTION_COMPUTE || id == OPTION_CELLS || id == OPTION_VARY || id == OPTION_OUTPUT;
}

/* Breaks the text between words, to keep to the column of descriptions. */
static void write_description(FILE *out, const char *text) {
  for (int used = 0, length = 0; *text; text += length + (text[length] == ' ')) {
    length = (int)strcspn(text, " ");
    const bool breaks = used > 0 && used + length >= DESCRIPTION_WIDTH;
    fprintf(out, "%s%*s%.*s", breaks ? "\n" : "", breaks ? 30 : used > 0, "", length, text);
    used = (breaks ? 0 : used) + length + 1;
  }
  fputc('\n', out);
}

/* The options of a topic that a command has, either the common ones or the others. */
static void write_topic(FILE *out, const struct topic *topic, bool common, unsigned command, bool standalone) {
  const char *title = topic->title;
  for (option_id id = topic->first; id < topic[1].first; ++id) {
    const option_spec *spec = &options[id];
    if (spec->help && is_common(id) == common && (spec->commands & command) &&
        !(standalone && spec->kind == KIND_SHAPE)) {
      char usage[128], text[512];
      describe_usage((int)id, usage);
      fprintf(out, title ? "\n%s:\n" : "%.0s", title ? title : "");
      title = NULL;
      fprintf(out, strlen(usage) > 26 ? "  %s\n%30s" : "  %-26s  %.0s", usage, "");
      snprintf(text, sizeof text, spec->fallback ? "%s [%s]" : "%s", spec->help, spec->fallback);
      write_description(out, text);
      fputs(id == OPTION_LAMBDA ? "  --steady                    leave out time; short for --time steady\n" : "", out);
    }
  }
}

static void write_command_help(FILE *out, const command_spec *command, const char *analyzer) {
  fprintf(out, "Usage: %s %s%s%s%s\n\nTo %s.\n", analyzer ? analyzer : "sama", command->name, analyzer ? "" : " ",
          analyzer ? "" : command->usage, command->bit == FOR_LIST ? "" : " [options]", command->summary);
  if (analyzer) {
    fputs("The commands are analyze, which is the default, measure and tune.\n", out);
  } else {
    fprintf(out, "Example: sama %s %s\n", command->name, command->example);
  }
  write_topic(out, (const struct topic[]){{OPTION_LAMBDA, "Most runs need only these"}, {OPTION_COUNT, NULL}}, true,
              command->bit, analyzer);
  for (const struct topic *topic = topics; topic->title; ++topic) {
    write_topic(out, topic, false, command->bit, analyzer);
  }
  if (command->standalone) {
    fprintf(out, "\n%s", analyzer ? strstr(VALUES, "A number") : VALUES);
  }
}

void help_write(FILE *out, const command_spec *command, const char *analyzer) {
  if (command) {
    write_command_help(out, command, analyzer);
    return;
  }
  fprintf(out, "sama: %s\n\nUsage: sama COMMAND FILE [options]\n\n", ABOUT);
  for (const command_spec *c = commands; c->name; ++c) {
    fprintf(out, "  %-9s %s\n", c->name, c->summary);
  }
  fprintf(out,
          "\nExample: sama analyze fd2d --steady --smoother jacobi --omega 0.8 --pre 1,2\n\n%s\n"
          "`sama COMMAND --help` lists the options; `sama --version` gives the version.\n",
          VALUES);
}

static void write_roff(FILE *out, const char *before, const char *text, const char *after) {
  fputs(before, out);
  for (; *text; ++text) {
    fputs(*text == '-' ? "\\-" : *text == '^' ? "\\(ha" : *text == '`' ? "\\(aq" : (char[]){*text, 0}, out);
  }
  fputs(after, out);
}

void help_write_man_page(FILE *out) {
  fprintf(out,
          ".TH SAMA 1 \"\" \"sama %s\"\n.SH NAME\nsama \\- %s\n.SH SYNOPSIS\n.B sama\n.I COMMAND FILE\n[options]\n",
          sama_version(), ABOUT);
  write_roff(
      out,
      ".SH DESCRIPTION\nsama turns a Lua stencil file into specialized C, and runs Fourier analysis in space with "
      "exact algebra in time on it.\n.PP\n",
      VALUES, ".SH COMMANDS\n");
  for (const command_spec *c = commands; c->name; ++c) {
    fprintf(out, ".TP\n\\fB%s\\fR ", c->name);
    write_roff(out, "", c->usage, "\n");
    fprintf(out, "To %s. Example: sama %s ", c->summary, c->name);
    write_roff(out, "", c->example, "\n");
  }
  fputs(".SH OPTIONS\n", out);
  for (int id = 0; id < OPTION_COUNT; ++id) {
    if (!options[id].help) {
      continue;
    }
    char usage[128];
    describe_usage(id, usage);
    write_roff(out, ".TP\n\\fB", usage, "\\fR\n");
    write_roff(out, "", options[id].help, ".\n");
    if (options[id].fallback) {
      write_roff(out, "Default: ", options[id].fallback, ".\n");
    }
    const char *joint = "For ";
    for (const command_spec *c = commands; c->name; ++c) {
      if (options[id].commands & c->bit) {
        fprintf(out, "%s%s", joint, c->name);
        joint = ", ";
      }
    }
    fputs(".\n", out);
  }
  fputs(
      ".SH ENVIRONMENT\n.TP\n.B SAMA_CC\nThe C compiler; otherwise CC, or cc.\n.TP\n.B SAMA_CFLAGS\nFlags in place of "
      "\\-march=native.\n.TP\n.B SAMA_CACHE\nThe cache folder; otherwise sama in XDG_CACHE_HOME or in "
      "\\(ti/.cache.\n.TP\n"
      ".B SAMA_CACHE_MIB\nThe cache's size; 256 by default.\n.TP\n.B SAMA_ISA\navx2 or generic holds the runtime to "
      "that "
      "instruction set.\n.SH EXIT STATUS\n0 for a result, also a divergent one; 2 for bad input or usage; 1 for any "
      "other "
      "failure.\n.SH SEE ALSO\nThe manual in share/doc/sama under the installation prefix.\n",
      out);
}

void help_write_completion(FILE *out) {
  fputs("# bash completion for sama\n_sama() {\n  local now=${COMP_WORDS[COMP_CWORD]} words=\n  if ((COMP_CWORD == "
        "1)); then\n"
        "    words='--help --version",
        out);
  for (const command_spec *c = commands; c->name; ++c) {
    fprintf(out, " %s", c->name);
  }
  fputs("'\n  elif [[ $now == -* ]]; then\n    case ${COMP_WORDS[1]} in\n", out);
  for (const command_spec *c = commands; c->name; ++c) {
    fprintf(out, "    %s) words='--help", c->name);
    for (int id = 0; id < OPTION_COUNT; ++id) {
      fprintf(out, options[id].commands & c->bit ? " --%s" : "%.0s", options[id].name);
    }
    fputs("' ;;\n", out);
  }
  fputs("    esac\n  else\n    case ${COMP_WORDS[COMP_CWORD - 1]} in\n", out);
  for (int id = 0; id < OPTION_COUNT; ++id) {
    for (const char *const *word = options[id].words; *word; ++word) {
      fprintf(out, word == options[id].words ? "    --%s) words='%s" : "%.0s %s", options[id].name, *word);
    }
    fputs(options[id].words[0] ? "' ;;\n" : "", out);
  }
  fputs("    --time) words='", out);
  for (int k = 0; time_scheme_name(k); ++k) {
    fprintf(out, "%s ", time_scheme_name(k));
  }
  fputs("' ;;\n    --format) words='table csv json latex markdown petsc' ;;\n"
        "    --smoother | --post-smoother) words=$(_sama_list \"$1\" Smoothers) ;;\n"
        "    --restriction | --prolongation) words=$(_sama_list \"$1\" Transfers) ;;\n    -*) ;;\n"
        "    *) words=$(_sama_list \"$1\" Stencils; compgen -f -X '!*.lua' -- \"$now\") ;;\n    esac\n  fi\n"
        "  mapfile -t COMPREPLY < <(compgen -W \"${words//[\\$\\`]/}\" -- \"$now\")\n}\n"
        "_sama_list() {\n  \"$1\" list | sed -n \"/^$2/,/^\\$/s/^  \\([^ ]*\\).*/\\1/p\"\n}\n"
        "complete -o default -F _sama sama\n",
        out);
}
