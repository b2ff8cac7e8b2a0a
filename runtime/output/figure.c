#include "output/figure.h"

#include "base/numeric.h"
#include "output/escape.h"

#include <string.h>

enum { LEFT = 66, RIGHT = 22, TOP = 58, BOTTOM = 50, HEIGHT = 280, WIDE = 400, BAR = 92, LEGEND_LINE = 20, ACROSS = 3 };

/* The palette of Okabe and Ito, with dashes and shapes that also tell curves apart in grey. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"};
static const char *const dashes[] = {"none", "7 3", "2 2.5", "9 3 2 3"};
static const char *const shapes[] = {"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", "m-3.2-3.2h6.4v6.4h-6.4z",
                                     "m0-4.5l4.5 4.5-4.5 4.5-4.5-4.5z"};
static const char *const star = "m0-9l2.6 5.8 6.4.6-4.8 4.3 1.4 6.3-5.6-3.3-5.6 3.3 1.4-6.3-4.8-4.3 6.4-.6z";

/* Points along the viridis colour map. */
static const unsigned char ramp[][3] = {{68, 1, 84},    {71, 45, 123}, {59, 82, 139},  {44, 114, 142}, {33, 145, 140},
                                        {40, 174, 128}, {94, 201, 98}, {173, 220, 48}, {253, 231, 37}};

typedef struct frame {
  FILE *out;
  const panel *p;
  double left, top, width;
} frame;

static double x_of(const frame *f, double x) { return f->left + f->width * axis_share(&f->p->x, x); }
static double y_of(const frame *f, double y) {
  return f->top + HEIGHT * (1 - fmax(0, fmin(1, axis_share(&f->p->y, y))));
}

static void write_text(FILE *out, double x, double y, const char *attributes, const char *text) {
  fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
  write_xml_text(out, text ? text : "");
  fputs("</text>\n", out);
}

static void write_tick_label(FILE *out, double x, double y, const char *anchor, const char *label) {
  fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y, anchor);
  const bool numeric = strspn(label, "0123456789.e+-^/\u03c0") == strlen(label);
  for (const char *at = numeric ? label : ""; *at; ++at) {
    fputs(*at == '-' ? "\u2212" : *at == '^' ? "<tspan dy=\"-6\" font-size=\"10\">" : (char[]){*at, 0}, out);
  }
  write_xml_text(out, numeric ? "" : label);
  fputs(numeric && strchr(label, '^') ? "</tspan></text>\n" : "</text>\n", out);
}

static void write_upright(FILE *out, double x, double y, const char *text) {
  char attributes[96];
  snprintf(attributes, sizeof attributes, "text-anchor=\"middle\" transform=\"rotate(-90 %.1f %.1f)\"", x, y);
  write_text(out, x, y, attributes, text);
}

static void write_axes(const frame *f) {
  const panel *p = f->p;
  const double bottom = f->top + HEIGHT;
  for (const tick *t = p->x.ticks; t < p->x.ticks + p->x.tick_count; ++t) {
    fprintf(f->out, "<path d=\"M%.1f %.1fv%d\" stroke=\"#e3e3e3\"/><path d=\"M%.1f %.1fv4\" stroke=\"#000\"/>\n",
            x_of(f, t->at), f->top, p->heat ? 0 : HEIGHT, x_of(f, t->at), bottom);
    write_tick_label(f->out, x_of(f, t->at), bottom + 21, "middle", t->label);
  }
  for (const tick *t = p->y.ticks; t < p->y.ticks + p->y.tick_count; ++t) {
    fprintf(f->out, "<path d=\"M%.1f %.1fh%.1f\" stroke=\"#e3e3e3\"/><path d=\"M%.1f %.1fh-4\" stroke=\"#000\"/>\n",
            f->left, y_of(f, t->at), p->heat ? 0 : f->width, f->left, y_of(f, t->at));
    write_tick_label(f->out, f->left - 8, y_of(f, t->at) + 4.5, "end", t->label);
  }
  fprintf(f->out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%d\" fill=\"none\" stroke=\"#000\"/>\n", f->left,
          f->top, f->width, HEIGHT);
  write_text(f->out, f->left + f->width / 2, bottom + 42, "text-anchor=\"middle\"", p->x.label);
  write_upright(f->out, f->left - 50, f->top + HEIGHT / 2.0, p->y.label);
  write_text(f->out, f->left + f->width / 2, f->top - 12, "text-anchor=\"middle\"", p->title);
}

/* A share that is not finite is drawn in grey. */
static void write_patch(FILE *out, double x, double y, double width, double height, double share) {
  const double place = 7.9999 * fmax(0, fmin(1, share));
  const int k = (int)place;
  fprintf(out, "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" fill=\"#", x, y, width + 0.05,
          height + 0.05);
  for (int channel = 0; channel < 3; ++channel) {
    fprintf(out, "%02x",
            isfinite(share) ? (unsigned)(ramp[k][channel] + (place - k) * (ramp[k + 1][channel] - ramp[k][channel]))
                            : 0xccU);
  }
  fputs("\"/>\n", out);
}

static void write_heat(const frame *f, const plot_axis *scale) {
  const panel *p = f->p;
  const double width = f->width / p->columns, height = (double)HEIGHT / p->rows;
  fputs("<g shape-rendering=\"crispEdges\">\n", f->out);
  for (int k = 0; k < p->columns * p->rows; ++k) {
    const int row = k / p->columns;
    write_patch(f->out, f->left + k % p->columns * width, f->top + HEIGHT - (row + 1) * height, width, height,
                axis_share(scale, p->heat[k]));
  }
  fputs("</g>\n", f->out);
}

static void write_colour_bar(FILE *out, double left, const plot_axis *scale, bool grey) {
  fputs("<g shape-rendering=\"crispEdges\">\n", out);
  for (int k = 0; k < HEIGHT / 4; ++k) {
    write_patch(out, left, TOP + HEIGHT - 4 * (k + 1), 14, 4, (k + 0.5) * 4 / HEIGHT);
  }
  fputs("</g>\n", out);
  for (const tick *t = scale->ticks; t < scale->ticks + scale->tick_count; ++t) {
    write_tick_label(out, left + 19, TOP + HEIGHT * (1 - axis_share(scale, t->at)) + 4.5, "start", t->label);
  }
  write_upright(out, left + BAR - 18, TOP + HEIGHT / 2.0, scale->label);
  if (grey) {
    write_patch(out, left, TOP - 18, 14, 12, INFINITY);
    write_text(out, left + 19, TOP - 8, "", "off scale");
  }
}

static void open_path(FILE *out, curve_style style, int index) {
  const char *colour = colours[index % 7];
  fprintf(
      out,
      "<path fill=\"%s\" stroke=\"%s\" stroke-width=\"%s\" stroke-dasharray=\"%s\" stroke-linejoin=\"round\"%s d=\"",
      style == STYLE_MARKERS ? "#fff" : "none", colour,
      style == STYLE_DOTS   ? "2.6"
      : style == STYLE_LINE ? "1.9"
                            : "1.4",
      dashes[style == STYLE_LINE ? index % 4 : 0], style == STYLE_DOTS ? " stroke-linecap=\"round\"" : "");
}

/* A value past the top of the axis breaks the line, and gets an arrow there. */
static void write_curve(const frame *f, const curve *c, int index) {
  const double ceiling = f->p->y.high + 1e-9 * fabs(f->p->y.high);
  open_path(f->out, c->style, index);
  bool joined = false;
  for (int k = 0; k < c->count; ++k) {
    const bool shown = c->y[k] <= ceiling;
    if (shown) {
      const bool alone = !joined && !(k + 1 < c->count && c->y[k + 1] <= ceiling);
      fprintf(f->out, "%c%.1f %.1f%s", joined && c->style == STYLE_LINE ? 'L' : 'M', x_of(f, c->x[k]), y_of(f, c->y[k]),
              c->style == STYLE_DOTS               ? "h0"
              : c->style == STYLE_MARKERS || alone ? shapes[index % 3]
                                                   : "");
    }
    joined = shown;
  }
  fputs("\"/>\n", f->out);
  for (int k = 0; k < c->count; ++k) {
    if (c->y[k] > ceiling) { /* it is infinite, or too large to show */
      fprintf(f->out, "<path fill=\"%s\" d=\"M%.1f %.1fl4 8h-8z\"/>\n", colours[index % 7], x_of(f, c->x[k]), f->top);
    }
  }
}

static void write_star(FILE *out, double x, double y) {
  fprintf(out, "<path fill=\"#fff\" stroke=\"#000\" stroke-width=\"1.3\" d=\"M%.1f %.1f%s\"/>\n", x, y, star);
}

/* Returns the height that it takes; without a stream it only measures. */
static int write_legend(FILE *out, const figure *f, double top, double width) {
  const panel *first = &f->panels[0];
  const char *mark = NULL;
  for (int k = 0; k < f->panel_count; ++k) {
    mark = f->panels[k].mark ? f->panels[k].mark : mark;
  }
  double x = LEFT;
  int lines = 0;
  for (int k = 0; k <= first->curve_count; ++k) {
    const char *label = k < first->curve_count ? first->curves[k].label : mark;
    const double length = label ? 56 + 6.6 * (double)strlen(label) : 0;
    const bool fresh = label && (lines == 0 || x + length > width);
    x = fresh ? LEFT : x;
    lines += fresh;
    const double y = top + LEGEND_LINE * lines - 6;
    if (out && label && k == first->curve_count) {
      write_star(out, x + 14, y);
    } else if (out && label) {
      const curve_style style = first->curves[k].style;
      open_path(out, style, k);
      fprintf(out, "M%.1f %.1f%s\"/>\n", x + (style == STYLE_LINE ? 0 : 14), y,
              style == STYLE_LINE   ? "h28"
              : style == STYLE_DOTS ? "h0"
                                    : shapes[k % 3]);
    }
    if (out && label) {
      write_text(out, x + 34, y + 4.5, "", label);
    }
    x += length;
  }
  return LEGEND_LINE * lines + 10;
}

/* `grey` says whether any value is not finite. */
static plot_axis heat_scale(const figure *f, bool *grey) {
  double low = INFINITY, high = -INFINITY;
  for (const panel *p = f->panels; p < f->panels + f->panel_count; ++p) {
    for (int k = 0; p->heat && k < p->columns * p->rows; ++k) {
      *grey = *grey || !isfinite(p->heat[k]);
      low = isfinite(p->heat[k]) ? fmin(low, p->heat[k]) : low;
      high = isfinite(p->heat[k]) ? fmax(high, p->heat[k]) : high;
    }
  }
  /* Divergent values would squeeze all the others into one colour. */
  return low > 0 && high > 5 && high > 50 * low ? axis_logarithmic(f->heat_label, low, high)
                                                : axis_linear(f->heat_label, low, high, false);
}

void figure_write(FILE *out, const figure *f) {
  const int across = min_int(f->panel_count, f->panel_count == 4 ? 2 : ACROSS),
            down = (f->panel_count + across - 1) / across;
  const int inner = f->panels[0].square ? HEIGHT : WIDE, column = LEFT + inner + RIGHT,
            row = TOP - 20 + HEIGHT + BOTTOM;
  const int width =
      max_int(across * column + (f->panels[f->panel_count - 1].heat ? BAR : 0), (int)(8.2 * (double)strlen(f->title)));
  const int height = 20 + down * row + write_legend(NULL, f, 0, width);
  bool grey = false;
  const plot_axis scale = heat_scale(f, &grey);
  fprintf(out,
          "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" role=\"img\" "
          "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\">\n<title>",
          width, height, width, height);
  write_xml_text(out, f->title);
  fprintf(out, "</title>\n<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>\n", width, height);
  write_text(out, width / 2.0, 22, "text-anchor=\"middle\" font-size=\"15\"", f->title);
  for (int k = 0; k < f->panel_count; ++k) {
    const int line = k / across;
    const frame place = {out, &f->panels[k], LEFT + k % across * column, TOP + line * row, inner};
    if (place.p->heat) {
      write_heat(&place, &scale);
    }
    write_axes(&place);
    for (int c = 0; c < place.p->curve_count; ++c) {
      write_curve(&place, &place.p->curves[c], c);
    }
    if (place.p->mark) {
      write_star(out, x_of(&place, place.p->mark_x), y_of(&place, place.p->mark_y));
    }
  }
  if (f->panels[f->panel_count - 1].heat) {
    write_colour_bar(out, across * column, &scale, grey);
  }
  write_legend(out, f, 20 + down * row, width);
  fputs("</svg>\n", out);
}
