/* A figure as data, which the Python module hands to Matplotlib. */
#include "base/values.h"
#include "jobs/output/escape.h"
#include "jobs/plotting/figure.h"

#include <math.h>

static void write_label(FILE *out, const char *label) {
  static const char *const OPENINGS[] = {"$_\\mathrm{", "", "$^\\mathrm{"};
  report text = {""};
  for (label_run run; label && label_next(&label, &run);) {
    report_set(&text, "%s%s", text.text, OPENINGS[run.height + 1]);
    for (const char *letter = run.text; *letter; ++letter) {
      report_set(&text, "%s%s%c", text.text, *letter == '$' || (run.height && *letter == '_') ? "\\" : "", *letter);
    }
    report_set(&text, "%s%s", text.text, run.height ? "}$" : "");
  }
  write_json_string(out, text.text);
}

static void write_value(FILE *out, double value) {
  char text[32];
  write_number(text, value);
  fputs(isnan(value) ? "null" : isinf(value) ? "\"inf\"" : text, out);
}

static void write_values(FILE *out, const char *name, const double *values, int count) {
  fprintf(out, ", \"%s\": [", name);
  for (int k = 0; k < count; ++k) {
    fputs(k ? ", " : "", out);
    write_value(out, values[k]);
  }
  fputs("]", out);
}

static void write_axis(FILE *out, const char *name, const plot_axis *axis) {
  fprintf(out, ", \"%s\": {\"logarithmic\": %d, \"label\": ", name, axis->logarithmic);
  write_label(out, axis->label);
  for (int end = 0; end < 2; ++end) {
    fputs(end ? ", \"high\": " : ", \"low\": ", out);
    write_value(out, end ? axis->high : axis->low);
  }
  fputs(", \"ticks\": [", out);
  for (int k = 0; k < axis->tick_count; ++k) {
    fputs(k ? ", [" : "[", out);
    write_value(out, axis->ticks[k].at);
    fputs(", ", out);
    write_label(out, axis->ticks[k].label);
    fputs("]", out);
  }
  fputs("]}", out);
}

static void write_panel(FILE *out, const panel *p) {
  fprintf(out, "{\"columns\": %d, \"title\": ", p->columns);
  write_label(out, p->title);
  write_axis(out, "x", &p->x);
  write_axis(out, "y", &p->y);
  write_values(out, "heat", p->heat, p->heat ? p->columns * p->rows : 0);
  write_values(out, "mark", (const double[]){p->mark_x, p->mark_y}, p->mark ? 2 : 0);
  fputs(", \"curves\": [", out);
  for (int k = 0, written = 0; k < p->curve_count; ++k) {
    const curve *c = &p->curves[k];
    if (c->count > 0) {
      fprintf(out, "%s{\"style\": %d, \"label\": ", written++ ? ", " : "", (int)c->style);
      write_label(out, c->label);
      write_values(out, "x", c->x, c->count);
      write_values(out, "y", c->y, c->count);
      fputs("}", out);
    }
  }
  fputs("]}", out);
}

void figure_write_json(FILE *out, const figure *f) {
  fputs("{\"title\": ", out);
  write_label(out, f->title);
  fputs(", \"footnote\": ", out);
  write_label(out, f->footnote);
  if (f->heat_label) {
    const plot_axis scale = figure_scale(f);
    write_axis(out, "scale", &scale);
  }
  fputs(", \"panels\": [", out);
  for (int k = 0; k < f->panel_count; ++k) {
    fputs(k ? ", " : "", out);
    write_panel(out, &f->panels[k]);
  }
  fputs("]}\n", out);
}
