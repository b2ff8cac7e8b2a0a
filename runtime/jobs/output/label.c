#include "jobs/output/label.h"

#include "jobs/output/escape.h"

#include <stdlib.h>
#include <string.h>

/* A name that users type, its letter, and that in TeX. */
static const char *const letters[][3] = {
    {"lambda", "\u03bb", "\\lambda"}, {"mu", "\u03bc", "\\mu"},          {"rho", "\u03c1", "\\rho"},
    {"omega", "\u03c9", "\\omega"},   {"theta", "\u03b8", "\\theta"},    {"tau", "\u03c4", "\\tau"},
    {"pi", "\u03c0", "\\pi"},         {"eps", "\u03b5", "\\varepsilon"}, {"nu", "\u03bd", "\\nu"},
    {"alpha", "\u03b1", "\\alpha"},   {"beta", "\u03b2", "\\beta"},      {"", "\u2212", "-"},
    {"", "\u221e", "\\infty"},        {"", "\u00d7", "\\times"},         {NULL, NULL, NULL}};

bool label_next(const char **label, label_run *run) {
  *label += **label == '\003';
  run->height = **label == '\001' ? -1 : **label == '\002';
  *label += run->height != 0;
  const size_t length = strcspn(*label, "\001\002\003");
  snprintf(run->text, sizeof run->text, "%.*s", (int)length, *label);
  *label += length;
  return length > 0 || **label;
}

const char *label_of_name(const char *name, char label[LABEL_SIZE]) {
  const size_t stem = strcspn(name, "_0123456789");
  const char *index = name + stem + (name[stem] == '_');
  for (int k = 0; letters[k][0]; ++k) {
    if (stem > 0 && strlen(letters[k][0]) == stem && strncmp(name, letters[k][0], stem) == 0) {
      snprintf(label, LABEL_SIZE, *index ? "%s" LOWERED("%.100s") : "%s", letters[k][1], index);
      return label;
    }
  }
  const bool counted = name[stem] == '_' && *index && !index[strspn(index, "0123456789")];
  snprintf(label, LABEL_SIZE, counted ? "%.*s" LOWERED("%.20s") : "%.*s", counted ? (int)stem : 100, name, index);
  return label;
}

const char *label_of_number(const char *text, char label[LABEL_SIZE]) {
  const size_t length = strlen(text);
  if (length > 24 || strspn(text, "0123456789.e+-^/\u03c0") != length || text[0] == 'e') {
    return strcmp(text, "inf") == 0 ? "\u221e" : text;
  }
  const size_t base = strcspn(text, "e^");
  const bool negative = text[0] == '-';
  const int used = snprintf(label, LABEL_SIZE, "%s%.*s%s", negative ? "\u2212" : "", (int)base - negative,
                            text + negative, text[base] == 'e' ? "\u00d710" : "");
  if (text[base]) {
    const long exponent = strtol(text + base + 1, NULL, 10);
    snprintf(label + used, LABEL_SIZE - (size_t)used, RAISED("%s%ld"), exponent < 0 ? "\u2212" : "", labs(exponent));
  }
  return label;
}

double label_width(const char *label) {
  double width = 0;
  for (const unsigned char *at = (const unsigned char *)label; *at; ++at) {
    width += *at < ' ' || (*at & 0xc0U) == 0x80 ? 0 : strchr(" .,:()iljtfr", *at) ? 0.38 : 0.64;
  }
  return width;
}

/* Plain pdflatex stops at most characters past ASCII. Accented Latin letters are put together, and the others given by
 * their numbers. */
static void write_tex_foreign(FILE *out, unsigned code) {
  static const char accents[] = "`'^~\"r c`'^\"`'^\" ~`'^~\"  `'^\"'  ", bases[] = "AAAAAA CEEEEIIII NOOOOO  UUUUY  ";
  const unsigned place = code & 31U;
  if (code >= 0xc0 && code <= 0xff && bases[place] != ' ') {
    fprintf(out, "\\%c{%c}", accents[place], bases[place] + (code >= 0xe0 ? 'a' - 'A' : 0));
  } else {
    fprintf(out, code == 0xdf ? "\\ss{}" : "{[U+%04X]}", code);
  }
}

/* Writes one character, and moves past it. */
static void write_tex_character(FILE *out, const char **at) {
  for (int k = 0; letters[k][0]; ++k) {
    if (strncmp(*at, letters[k][1], strlen(letters[k][1])) == 0) {
      fprintf(out, "\\ensuremath{%s}", letters[k][2]);
      *at += strlen(letters[k][1]);
      return;
    }
  }
  const unsigned code = next_character(at);
  if (code > '~') {
    write_tex_foreign(out, code);
    return;
  }
  const char letter = (char)code;
  fprintf(out,
          strchr("#$%&_{}", letter) ? "\\%c"
          : strchr("<>|", letter)   ? "\\ensuremath{%c}"
          : letter == '\\'          ? "\\textbackslash{}"
          : strchr("^~", letter)    ? "\\%c{}"
          : strchr("[]*", letter)   ? "{%c}"
          : letter < ' '            ? " "
                                    : "%c",
          letter);
}

void label_write_tex(FILE *out, const char *label) {
  for (label_run run; label_next(&label, &run);) {
    fputs(run.height < 0 ? "\\textsubscript{" : run.height > 0 ? "\\textsuperscript{" : "", out);
    for (const char *at = run.text; *at;) {
      write_tex_character(out, &at);
    }
    fputs(run.height ? "}" : "", out);
  }
}
