/* Figures: panels side by side, each with curves or a heat map. */
#pragma once

#include "jobs/plotting/canvas.h"
#include "jobs/plotting/ticks.h"

enum { MOST_CURVES = 16, MOST_PANELS = 6 };

typedef enum curve_style { STYLE_LINE, STYLE_MARKERS, STYLE_DOTS } curve_style;

typedef struct curve {
  const char *label; /* NULL keeps it out of the legend */
  curve_style style;
  int count;
  const double *x, *y;
} curve;

typedef struct panel {
  const char *title;
  plot_axis x, y;
  bool square;
  int curve_count;
  curve curves[MOST_CURVES];
  /* A heat map fills the panel with columns * rows equal cells, from the lower left. */
  const double *heat;
  int columns, rows;
  /* A marked point, unless its label is NULL. */
  const char *mark;
  double mark_x, mark_y;
} panel;

/* The panels share the first one's legend, and one colour scale. */
typedef struct figure {
  const char *title, *heat_label;
  const char *footnote; /* or NULL */
  bool no_factors;      /* its values are counts or ratios, for which 1 is no limit */
  int panel_count;
  panel panels[MOST_PANELS];
} figure;

typedef enum figure_format { FIGURE_SVG, FIGURE_PDF, FIGURE_PNG, FIGURE_PGFPLOTS, FIGURE_JSON } figure_format;

sama_status figure_write(FILE *out, const figure *f, figure_format format, report *trouble);

/* The same on a canvas that holds more. */
spot figure_size(const figure *f);
void figure_draw(canvas *c, const figure *f, spot corner);

/* What a canvas and pgfplots share. */
int figure_colour(int index);
plot_axis figure_scale(const figure *f);
void figure_write_pgfplots(FILE *out, const figure *f);

/* For another program to draw, with the labels' mathematics between dollars. */
void figure_write_json(FILE *out, const figure *f);
