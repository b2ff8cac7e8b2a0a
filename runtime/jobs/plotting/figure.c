#include "jobs/plotting/figure.h"

#include <math.h>

const double dash_patterns[DASH_PATTERNS][5] = {{0}, {8, 4}, {2, 3}, {10, 3, 2, 3}};

/* The palette of Okabe and Ito. */
int figure_colour(int index) {
  static const int colours[] = {0x0072b2, 0xd55e00, 0x009e73, 0x000000, 0xcc79a7, 0xe69f00, 0x56b4e9};
  return colours[index % 7];
}

plot_axis figure_scale(const figure *f) {
  double low = INFINITY, high = -INFINITY;
  for (const panel *p = f->panels; p < f->panels + f->panel_count; ++p) {
    for (int k = 0; p->heat && k < p->columns * p->rows; ++k) {
      low = isfinite(p->heat[k]) ? fmin(low, p->heat[k]) : low;
      high = isfinite(p->heat[k]) ? fmax(high, p->heat[k]) : high;
    }
  }
  return axis_of_values(f->heat_label, low, high, !f->no_factors, false);
}
