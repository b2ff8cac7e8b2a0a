/* A figure on a canvas. */
#include "jobs/plotting/figure.h"

#include "base/numeric.h"

enum {
  LEFT = 76,
  RIGHT = 22,
  TOP = 66,
  BOTTOM = 58,
  HEIGHT = 280,
  WIDE = 392,
  BAR = 104,
  LINE = 24,
  FONT = 16,
  GREY = 0xcccccc
};

static const lettering CENTRED = {FONT, 0.5, false, false}, UPRIGHT = {FONT, 0.5, true, false},
                       FROM_LEFT = {FONT, 0, false, false};
static const ink THIN = {BLACK, 1, 0, NO_COLOUR}, FAINT = {0xe3e3e3, 1, 0, NO_COLOUR};

/* Viridis, which also rises steadily in grey. */
static int heat_colour(double share) {
  static const unsigned char ramp[][3] = {{68, 1, 84},    {71, 45, 123}, {59, 82, 139},  {44, 114, 142}, {33, 145, 140},
                                          {40, 174, 128}, {94, 201, 98}, {173, 220, 48}, {253, 231, 37}};
  const double place = 7.9999 * fmax(0, fmin(1, share));
  const int k = (int)place;
  int colour = 0;
  for (int channel = 0; channel < 3; ++channel) {
    colour = 256 * colour + (int)(ramp[k][channel] + (place - k) * (ramp[k + 1][channel] - ramp[k][channel]));
  }
  return share <= 1 + 1e-9 ? colour : GREY;
}

typedef struct frame {
  canvas *canvas;
  const panel *p;
  double left, top, width;
} frame;

static spot spot_of(const frame *f, double x, double y) {
  return (spot){f->left + f->width * axis_share(&f->p->x, x),
                f->top + HEIGHT * (1 - fmax(0, fmin(1, axis_share(&f->p->y, y))))};
}

static void draw_line(canvas *c, spot from, double right, double down, ink how) {
  c->path(c, (spot[]){from, {from.x + right, from.y + down}}, 2, how);
}

static void draw_label(canvas *c, double x, double y, lettering how, const char *label) {
  if (label && label[0]) {
    c->text(c, (spot){x, y}, how, label);
  }
}

/* A polygon with its corners on two circles in turn, the first one up; `turn` is in steps between them. */
static void draw_shape(canvas *c, spot centre, int corners, double outer, double inner, double turn, ink how) {
  spot spots[12];
  for (int k = 0; k < corners; ++k) {
    const double angle = 2 * M_PI * (k + turn) / corners, radius = k % 2 ? inner : outer;
    spots[k] = (spot){centre.x + radius * sin(angle), centre.y - radius * cos(angle)};
  }
  c->path(c, spots, corners, how);
}

static void draw_star(canvas *c, spot at) { draw_shape(c, at, 10, 10, 4.4, 0, (ink){BLACK, 1.3, 0, WHITE}); }

/* What stands for a single value of a curve. */
static void draw_marker(canvas *c, spot at, curve_style style, int index) {
  if (style == STYLE_DOTS) {
    c->path(c, &at, 1, (ink){figure_colour(index), 3, 0, NO_COLOUR});
    return;
  }
  const double radius = index % 3 ? 4.8 : 3.8;
  draw_shape(c, at, index % 3 ? 4 : 12, radius, radius, index % 3 == 1 ? 0.5 : 0,
             (ink){figure_colour(index), 1.5, 0, WHITE});
}

static ink line_ink(int index) { return (ink){figure_colour(index), 2.2, index % DASH_PATTERNS, NO_COLOUR}; }

static void draw_axes(const frame *f) {
  const panel *p = f->p;
  canvas *c = f->canvas;
  const double bottom = f->top + HEIGHT, right = f->left + f->width, middle = f->left + f->width / 2;
  for (const tick *t = p->x.ticks; t < p->x.ticks + p->x.tick_count; ++t) {
    const spot at = {spot_of(f, t->at, p->y.low).x, bottom};
    draw_line(c, at, 0, p->heat ? 0 : -HEIGHT, FAINT);
    draw_line(c, at, 0, 4, THIN);
    draw_label(c, at.x, bottom + 24, CENTRED, t->label);
  }
  for (const tick *t = p->y.ticks; t < p->y.ticks + p->y.tick_count; ++t) {
    const spot at = {f->left, spot_of(f, p->x.low, t->at).y};
    draw_line(c, at, p->heat ? 0 : f->width, 0, FAINT);
    draw_line(c, at, -4, 0, THIN);
    draw_label(c, f->left - 8, at.y + 5.5, (lettering){FONT, 1, false, false}, t->label);
  }
  c->path(c, (spot[]){{f->left, f->top}, {right, f->top}, {right, bottom}, {f->left, bottom}, {f->left, f->top}}, 5,
          THIN);
  draw_label(c, middle, bottom + 48, CENTRED, p->x.label);
  draw_label(c, f->left - 59, f->top + HEIGHT / 2.0, UPRIGHT, p->y.label);
  draw_label(c, middle, f->top - 14, CENTRED, p->title);
}

/* Returns whether any value is off the scale. */
static bool draw_heat(const frame *f, const plot_axis *scale) {
  const panel *p = f->p;
  const spot size = {f->width / p->columns, (double)HEIGHT / p->rows};
  bool off = false;
  for (int k = 0; k < p->columns * p->rows; ++k) {
    const int row = k / p->columns, colour = heat_colour(axis_share(scale, p->heat[k]));
    f->canvas->box(f->canvas, (spot){f->left + k % p->columns * size.x, f->top + HEIGHT - (row + 1) * size.y}, size,
                   colour);
    off = off || colour == GREY;
  }
  return off;
}

static void draw_colour_bar(canvas *c, spot corner, const plot_axis *scale, bool off) {
  for (int k = 0; k < HEIGHT / 4; ++k) {
    c->box(c, (spot){corner.x, corner.y + HEIGHT - 4 * (k + 1)}, (spot){14, 4}, heat_colour((k + 0.5) * 4 / HEIGHT));
  }
  for (const tick *t = scale->ticks; t < scale->ticks + scale->tick_count; ++t) {
    draw_label(c, corner.x + 19, corner.y + HEIGHT * (1 - axis_share(scale, t->at)) + 5.5, FROM_LEFT, t->label);
  }
  draw_label(c, corner.x + BAR - 16, corner.y + HEIGHT / 2.0, UPRIGHT, scale->label);
  if (off) {
    c->box(c, (spot){corner.x, corner.y - 26}, (spot){14, 14}, GREY);
    draw_label(c, corner.x + 19, corner.y - 14, FROM_LEFT, "off scale");
  }
}

/* A value past the top of the axis breaks the line, and gets an arrow there. */
static void draw_curve(const frame *f, const curve *c, int index) {
  enum { MOST_SPOTS = 256 };
  const double ceiling = f->p->y.high + 1e-9 * fabs(f->p->y.high);
  spot run[MOST_SPOTS];
  for (int k = 0, count = 0; k < c->count; ++k) {
    const spot at = spot_of(f, c->x[k], c->y[k]);
    const bool goes_on = c->style == STYLE_LINE && k + 1 < c->count && c->y[k + 1] <= ceiling;
    if (c->y[k] > ceiling) {
      draw_shape(f->canvas, (spot){at.x, f->top + 6}, 3, 5, 5, 0,
                 (ink){figure_colour(index), 0.5, 0, figure_colour(index)});
    } else if (!isnan(c->y[k]) && count == 0 && !goes_on) {
      draw_marker(f->canvas, at, c->style, index);
    } else if (!isnan(c->y[k])) {
      run[count++] = at;
    }
    if (count == MOST_SPOTS || (count > 0 && !goes_on)) {
      f->canvas->path(f->canvas, run, count, line_ink(index));
      run[0] = at;
      count = goes_on;
    }
  }
}

/* Returns the height that it takes; without a canvas it only measures. */
static double draw_legend(canvas *c, const figure *f, spot corner, double width) {
  const panel *first = &f->panels[0];
  const char *mark = NULL;
  for (int k = 0; k < f->panel_count; ++k) {
    mark = f->panels[k].mark ? f->panels[k].mark : mark;
  }
  double x = 0;
  int lines = 0;
  for (int k = 0; k <= first->curve_count; ++k) {
    const char *label = k < first->curve_count ? first->curves[k].label : mark;
    const double length = label ? 54 + FONT * label_width(label) : 0;
    const bool fresh = label && (lines == 0 || x + length > width);
    x = fresh ? 24 : x;
    lines += fresh;
    const spot at = {corner.x + x + 15, corner.y + LINE * lines - 8};
    x += length;
    if (!c || !label) {
      continue;
    }
    if (k == first->curve_count) {
      draw_star(c, at);
    } else if (first->curves[k].style == STYLE_LINE) {
      draw_line(c, (spot){at.x - 15, at.y}, 30, 0, line_ink(k));
    } else {
      draw_marker(c, at, first->curves[k].style, k);
    }
    draw_label(c, at.x + 21, at.y + 5.5, FROM_LEFT, label);
  }
  return LINE * lines + 10;
}

static int panels_across(const figure *f) { return min_int(f->panel_count, 2); }
static double column_width(const figure *f) { return LEFT + (f->panels[0].square ? HEIGHT : WIDE) + RIGHT; }
static double panels_height(const figure *f) {
  const int down = (f->panel_count + 1) / 2;
  return 30 + down * (TOP - 30 + HEIGHT + BOTTOM);
}

spot figure_size(const figure *f) {
  const double width =
      fmax(panels_across(f) * column_width(f) + (f->panels[f->panel_count - 1].heat ? BAR : 0),
           ceil(fmax((FONT + 1) * label_width(f->title), (FONT - 2) * label_width(f->footnote ? f->footnote : ""))));
  return (spot){width, panels_height(f) + draw_legend(NULL, f, (spot){0, 0}, width) + (f->footnote ? 2 * FONT : 0)};
}

void figure_draw(canvas *c, const figure *f, spot corner) {
  const double width = figure_size(f).x;
  const plot_axis scale = figure_scale(f);
  bool off = false;
  draw_label(c, corner.x + width / 2, corner.y + 22, (lettering){FONT + 1, 0.5, false, false}, f->title);
  for (int k = 0; k < f->panel_count; ++k) {
    const int line = k / 2;
    const frame place = {c, &f->panels[k], corner.x + LEFT + k % 2 * column_width(f),
                         corner.y + TOP + line * (TOP - 30 + HEIGHT + BOTTOM), column_width(f) - LEFT - RIGHT};
    off = (place.p->heat && draw_heat(&place, &scale)) || off;
    draw_axes(&place);
    for (int index = 0; index < place.p->curve_count; ++index) {
      draw_curve(&place, &place.p->curves[index], index);
    }
    if (place.p->mark) {
      draw_star(c, spot_of(&place, place.p->mark_x, place.p->mark_y));
    }
  }
  if (f->panels[f->panel_count - 1].heat) {
    const int last = f->panel_count - 1, across = last % 2 + 1, line = last / 2;
    draw_colour_bar(c,
                    (spot){corner.x + across * column_width(f), corner.y + TOP + line * (TOP - 30 + HEIGHT + BOTTOM)},
                    &scale, off);
  }
  draw_legend(c, f, (spot){corner.x, corner.y + panels_height(f)}, width);
  if (f->footnote) {
    draw_label(c, corner.x + width / 2, corner.y + figure_size(f).y - FONT, (lettering){FONT - 2, 0.5, false, false},
               f->footnote);
  }
}

sama_status figure_write(FILE *out, const figure *f, figure_format format, report *trouble) {
  if (format >= FIGURE_PGFPLOTS) {
    (format == FIGURE_JSON ? figure_write_json : figure_write_pgfplots)(out, f);
    return SAMA_OK;
  }
  canvas c = format == FIGURE_SVG ? svg_open(out, figure_size(f), f->title)
                                  : cairo_open(out, figure_size(f), format == FIGURE_PNG);
  figure_draw(&c, f, (spot){0, 0});
  if (format == FIGURE_SVG) {
    svg_close(&c);
  }
  return format == FIGURE_SVG ? SAMA_OK : cairo_close(&c, trouble);
}
