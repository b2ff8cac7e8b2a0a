#include "jobs/plotting/ticks.h"

#include <math.h>
#include <stdio.h>

void axis_add_tick(plot_axis *axis, double at, const char *label) {
  if (axis->tick_count < MOST_TICKS) {
    tick *added = &axis->ticks[axis->tick_count++];
    char printed[LABEL_SIZE];
    added->at = at;
    snprintf(added->label, sizeof added->label, "%.47s", label_of_number(label, printed));
  }
}

plot_axis axis_linear(const char *label, double low, double high, bool widen) {
  if (!(high - low > 1e-9 * fabs(high) + 1e-300)) {
    const double margin = high == 0 || !isfinite(high) ? 1 : 0.1 * fabs(high);
    high = isfinite(high) ? high + margin : 1;
    low = low == 0 || !isfinite(low) ? 0 : low - margin;
  }
  const double rough = (high - low) / 5.5, unit = pow(10, floor(log10(rough)));
  const double step = unit * (rough > 5 * unit ? 10 : rough > 2 * unit ? 5 : rough > unit ? 2 : 1);
  plot_axis axis = {.label = label,
                    .low = widen ? step * floor(low / step + 1e-9) : low,
                    .high = widen ? step * ceil(high / step - 1e-9) : high};
  const double first = ceil(axis.low / step - 1e-9);
  for (int k = 0; k < MOST_TICKS && (first + k) * step <= axis.high + 1e-9 * step; ++k) {
    char text[40];
    snprintf(text, sizeof text, "%.10g", (first + k) * step + 0.0);
    axis_add_tick(&axis, (first + k) * step, text);
  }
  return axis;
}

plot_axis axis_logarithmic(const char *label, double low, double high) {
  const bool binary = log2(low) == floor(log2(low)) && log2(high) == floor(log2(high));
  const int base = binary ? 2 : 10;
  const int first = (int)floor(binary ? log2(low) : log10(low) + 1e-9);
  const int last = (int)fmax(first + 1, ceil(binary ? log2(high) : log10(high) - 1e-9));
  const int stride = (last - first) / 7 + 1;
  plot_axis axis = {.label = label, .low = pow(base, first), .high = pow(base, last), .logarithmic = true};
  for (int exponent = first; exponent <= last; ++exponent) {
    char text[40];
    snprintf(text, sizeof text, "%d^%d", base, exponent);
    if (exponent % stride == 0) {
      axis_add_tick(&axis, pow(base, exponent), text);
    }
  }
  return axis;
}

plot_axis axis_of_values(const char *label, double low, double high, bool factors, bool from_zero) {
  if (factors && low < 1 && high > 1.5) {
    return axis_linear(label, from_zero ? 0 : low, 1.5, false);
  }
  return low > 0 && high > 5 && high > 50 * low
             ? axis_logarithmic(label, fmax(low, 1e-3), high)
             : axis_linear(label, from_zero ? 0 : low, from_zero ? 1.02 * high : high, from_zero);
}

plot_axis axis_of_angles(const char *label, double reach) {
  plot_axis axis = {.label = label, .low = -reach, .high = reach};
  for (int halves = -2; halves <= 2; ++halves) {
    const long divisor = lround(M_PI / reach) * (halves % 2 ? 2 : 1);
    char text[40];
    snprintf(text, sizeof text, divisor == 1 ? "%s\u03c0" : "%s\u03c0/%ld", halves < 0 ? "-" : "", divisor);
    axis_add_tick(&axis, reach * halves / 2, halves == 0 ? "0" : text);
  }
  return axis;
}

plot_axis axis_of_cells(const char *label, int count) {
  return (plot_axis){.label = label, .low = -0.5, .high = count - 0.5};
}

double axis_share(const plot_axis *axis, double value) {
  return axis->logarithmic ? log(value / axis->low) / log(axis->high / axis->low)
                           : (value - axis->low) / (axis->high - axis->low);
}
