#include "jobs/output/escape.h"

#include <stdbool.h>
#include <string.h>

unsigned next_character(const char **text) {
  static const unsigned least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)*text;
  const unsigned more = bytes[0] >= 0xf8 ? 0 : bytes[0] >= 0xf0 ? 3 : bytes[0] >= 0xe0 ? 2 : bytes[0] >= 0xc0;
  unsigned code = bytes[0] & (0x3fU >> more), taken = 0;
  while (taken < more && (bytes[taken + 1] & 0xc0U) == 0x80) {
    code = code << 6U | (bytes[++taken] & 0x3fU);
  }
  const bool valid =
      more > 0 && taken == more && code >= least[more] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  *text += valid ? more + 1 : 1;
  return valid ? code : bytes[0];
}

static bool is_control(unsigned code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0xfffe || code == 0xffff;
}

static void write_utf8(FILE *out, unsigned code) {
  const unsigned more = (unsigned)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  fputc((int)(more ? (0xff80U >> more & 0xffU) | code >> (6 * more) : code), out);
  for (unsigned k = more; k > 0; --k) {
    fputc((int)(0x80U | (code >> (6 * k - 6) & 0x3fU)), out);
  }
}

void write_json_string(FILE *out, const char *text) {
  fputc('"', out);
  while (*text) {
    const unsigned code = next_character(&text);
    if (is_control(code) || code == '"' || code == '\\') {
      fprintf(out, "\\u%04x", code);
    } else {
      write_utf8(out, code);
    }
  }
  fputc('"', out);
}

void write_csv_field(FILE *out, const char *text) {
  const bool quoted = strpbrk(text, ",\"\r\n;");
  fputs(quoted ? "\"" : "", out);
  fputs(text[0] && strchr("=+-@\t\r", text[0]) ? "'" : "", out); /* a spreadsheet would run it as a formula */
  while (*text) {
    const unsigned code = next_character(&text);
    fputs(code == '"' ? "\"" : "", out);
    write_utf8(out, is_control(code) ? ' ' : code);
  }
  fputs(quoted ? "\"" : "", out);
}

void write_xml_text(FILE *out, const char *text) {
  while (*text) {
    const unsigned code = next_character(&text);
    if (code < 0x80 && strchr("<>&\"'", (int)code)) {
      fprintf(out, "&#%u;", code);
    } else {
      write_utf8(out, is_control(code) ? ' ' : code);
    }
  }
}

int write_plain_text(FILE *out, const char *text, int lines) {
  int count = 0;
  for (; *text; ++count) {
    const unsigned code = next_character(&text);
    const bool is_no_character =
        (code & 0xfffeU) == 0xfffe || (code >= 0xfdd0 && code <= 0xfdef); /* Cairo refuses it */
    write_utf8(out, is_no_character || (is_control(code) && !(lines && code == '\n')) ? '?' : code);
  }
  return count;
}
