/* A figure as a tikzpicture, whose text is then in the paper's own font. */
#include "jobs/plotting/figure.h"

#include "base/numeric.h"

static void write_option(FILE *out, const char *axis, const char *key, const char *label) {
  fprintf(out, "  %s%s={", axis, key);
  label_write_tex(out, label ? label : "");
  fputs("},\n", out);
}

static void write_axis(FILE *out, const char *name, const plot_axis *axis) {
  fprintf(out, "  %smode=%s, %smin=%.9g, %smax=%.9g,\n", name, axis->logarithmic ? "log" : "normal", name, axis->low,
          name, axis->high);
  write_option(out, name, "label", axis->label);
  fprintf(out, "  %stick={", name);
  for (int k = 0; k < axis->tick_count; ++k) {
    fprintf(out, "%s%.9g", k ? "," : "", axis->ticks[k].at);
  }
  fprintf(out, "}, %sticklabels={", name);
  for (int k = 0; k < axis->tick_count; ++k) {
    fputs(k ? ",{" : "{", out);
    label_write_tex(out, axis->ticks[k].label);
    fputc('}', out);
  }
  fputs("},\n", out);
}

static double place_on(const plot_axis *axis, double share) {
  return axis->logarithmic ? axis->low * pow(axis->high / axis->low, share)
                           : axis->low + share * (axis->high - axis->low);
}

/* Colours go by the share of the scale, whose ticks label the bar. */
static void write_bar(FILE *out, const plot_axis *scale) {
  fputs("  colorbar, colorbar style={\n", out);
  plot_axis shares = *scale;
  for (int k = 0; k < scale->tick_count; ++k) {
    shares.ticks[k].at = axis_share(scale, scale->ticks[k].at);
  }
  shares.low = shares.logarithmic = 0;
  shares.high = 1;
  write_axis(out, "y", &shares);
  fputs("  },\n", out);
}

static void write_heat(FILE *out, const panel *p, const plot_axis *scale) {
  fprintf(out, "\\addplot[matrix plot*, mesh/cols=%d, point meta=explicit, forget plot] coordinates {\n", p->columns);
  for (int k = 0; k < p->columns * p->rows; ++k) {
    const int row = k / p->columns;
    fprintf(out, "(%.6g,%.6g) [%.4f]\n", place_on(&p->x, (k % p->columns + 0.5) / p->columns),
            place_on(&p->y, (row + 0.5) / p->rows), fmax(0, fmin(1, axis_share(scale, p->heat[k]))));
  }
  fputs("};\n", out);
}

static void write_entry(FILE *out, const char *label) {
  fputs("\\addlegendentry{", out);
  label_write_tex(out, label);
  fputs("}\n", out);
}

static void write_curve(FILE *out, const panel *p, int index, bool in_legend) {
  static const char *const dashes[] = {"solid", "dashed", "dotted", "dashdotted"}, *const marks[] = {"o", "square",
                                                                                                     "diamond"};
  const curve *c = &p->curves[index];
  const int colour = figure_colour(index);
  fprintf(out, "\\addplot[color={rgb,255:red,%d;green,%d;blue,%d}, %s%s%s] coordinates {\n", colour >> 16,
          colour >> 8 & 255, colour & 255,
          c->style == STYLE_LINE   ? "thick, "
          : c->style == STYLE_DOTS ? "only marks, mark size=0.5pt, mark="
                                   : "only marks, mark=",
          c->style == STYLE_LINE   ? dashes[index % DASH_PATTERNS]
          : c->style == STYLE_DOTS ? "*"
                                   : marks[index % 3],
          in_legend && c->label ? "" : ", forget plot");
  for (int k = 0; k < c->count; ++k) {
    const bool shown = axis_share(&p->y, c->y[k]) <= 1 + 1e-9 && isfinite(axis_share(&p->y, c->y[k]));
    fprintf(out, shown ? "(%.9g,%.9g)\n" : "(%.9g,nan)\n", c->x[k], c->y[k]);
  }
  fputs("};\n", out);
  if (in_legend && c->label) {
    write_entry(out, c->label);
  }
}

void figure_write_pgfplots(FILE *out, const figure *f) {
  const plot_axis scale = figure_scale(f);
  fputs("% Needs \\usepackage{pgfplots} and \\pgfplotsset{compat=1.16}.\n", out);
  for (const panel *p = f->panels; p < f->panels + f->panel_count; ++p) {
    const bool last = p + 1 == f->panels + f->panel_count;
    fprintf(out,
            "\\begin{tikzpicture}\n\\begin{axis}[\n  scale only axis, width=%scm, height=4.9cm, font=\\small, axis on "
            "top, unbounded coords=jump,\n"
            "  legend style={at={(0.5,-0.3)}, anchor=north, draw=none, legend columns=2},\n",
            p->square ? "4.9" : "6.8");
    write_option(out, "", "title", p->title && p->title[0] ? p->title : f->title);
    write_axis(out, "x", &p->x);
    write_axis(out, "y", &p->y);
    fputs(p->heat ? "  colormap/viridis, point meta min=0, point meta max=1,\n"
                  : "  grid=major, grid style={black!10}, axis on top=false,\n",
          out);
    if (p->heat && last) {
      write_bar(out, &scale);
    }
    fputs("]\n", out);
    if (p->heat) {
      write_heat(out, p, &scale);
    }
    for (int k = 0; k < p->curve_count; ++k) {
      write_curve(out, p, k, p == f->panels);
    }
    if (p->mark && isfinite(p->mark_y)) {
      fprintf(out, "\\addplot[only marks, mark=star, mark size=4pt, thick, red] coordinates {(%.9g,%.9g)};\n",
              p->mark_x, p->mark_y);
      write_entry(out, p->mark);
    }
    fputs("\\end{axis}\n\\end{tikzpicture}\n", out);
  }
  if (f->footnote) {
    fputs("\\par{\\footnotesize ", out);
    label_write_tex(out, f->footnote);
    fputs("}\n", out);
  }
}
