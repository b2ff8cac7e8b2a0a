/* Figures as SVG: panels side by side, each with curves or a heat map. */
#ifndef SAMA_OUTPUT_FIGURE_H
#define SAMA_OUTPUT_FIGURE_H

#include "output/ticks.h"

#include <stdio.h>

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
  int panel_count;
  panel panels[MOST_PANELS];
} figure;

/* An <svg> element, which is also a whole file. */
void figure_write(FILE *out, const figure *f);

#endif
