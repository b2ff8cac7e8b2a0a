/* What figures are drawn on: SVG, or through Cairo PDF and PNG. Places are in pixels from the upper left. */
#pragma once

#include "base/report.h"

#include <stdbool.h>
#include <stdio.h>

enum { NO_COLOUR = -1, BLACK = 0, WHITE = 0xffffff, DASH_PATTERNS = 4 };

/* Lengths of dashes and gaps, ended by 0. They tell curves apart in grey. */
extern const double dash_patterns[DASH_PATTERNS][5];

typedef struct spot {
  double x, y;
} spot;

typedef struct ink {
  int stroke;
  double width;
  int dashes;
  int fill; /* with one, the path is closed */
} ink;

typedef struct lettering {
  double size;
  double anchor; /* the share of the text that lies before its place */
  bool upright, bold;
} lettering;

typedef struct canvas canvas;
struct canvas {
  void (*path)(canvas *c, const spot *spots, int count, ink how); /* one spot is a dot */
  void (*box)(canvas *c, spot corner, spot size, int colour);     /* neighbours meet without a seam */
  void (*text)(canvas *c, spot at, lettering how, const char *label);
  FILE *out;
  void *context; /* Cairo's */
  bool raster;
};

/* An <svg> element, which is also a whole file. */
canvas svg_open(FILE *out, spot size, const char *title);
void svg_close(canvas *c);

/* A pixel is half a point, so that a figure of one panel is as wide as a journal's column. A PNG has 432 dots an inch.
 */
canvas cairo_open(FILE *out, spot size, bool raster);
void cairo_next_page(canvas *c, spot size);
sama_status cairo_close(canvas *c, report *trouble);
