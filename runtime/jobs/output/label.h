/* Short texts with mathematics in them: UTF-8, in which three control characters set subscripts and exponents. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#define LOWERED(text) "\001" text "\003"
#define RAISED(text) "\002" text "\003"

enum { LABEL_SIZE = 128 };

/* A part of a label at one height: -1 is lowered, and 1 raised. */
typedef struct label_run {
  int height;
  char text[512];
} label_run;

/* Takes the next part off a label; false at its end. */
bool label_next(const char **label, label_run *run);

/* The symbol for the name of a quantity or an option, such as a Greek letter; any other name stays. */
const char *label_of_name(const char *name, char label[LABEL_SIZE]);

/* A number such as 2^-4, 1e-08 or inf as it is printed in a book; any other text stays. */
const char *label_of_number(const char *text, char label[LABEL_SIZE]);

/* About how wide a label is, in units of the font's size. */
double label_width(const char *label);

void label_write_tex(FILE *out, const char *label);
