/* What the operators of a kernel's level need of a grid. */
#ifndef SAMA_SETTINGS_LEVEL_H
#define SAMA_SETTINGS_LEVEL_H

#include <sama.h>
#include <stdbool.h>

/* Level `index` of the method, or NULL if the kernel does not reach that far. */
const sama_level *kernel_level(const sama_kernel *kernel, int index);

/* The cells after which the system repeats; with `coarsened` the coarsening and the transfers too, and with
 * `smoothed` the smoothers. */
void level_period(const sama_level *level, bool coarsened, bool smoothed, int period[3]);

/* The most unknowns that a cell has in any operator of a level. */
int level_widest_cell(const sama_level *level);

#endif
