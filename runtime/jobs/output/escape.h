/* Text from a file or a path, written so that it stays text. Bytes that are not UTF-8 are read as Latin-1. */
#pragma once

#include <stdio.h>

/* Reads one character, and moves past it. */
unsigned next_character(const char **text);

void write_json_string(FILE *out, const char *text);
void write_csv_field(FILE *out, const char *text);
void write_xml_text(FILE *out, const char *text);

/* Without control characters, which a terminal would obey; line ends pass if `lines`. Returns the characters written.
 */
int write_plain_text(FILE *out, const char *text, int lines);
