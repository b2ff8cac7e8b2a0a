/* The modes of a separation, in blocks that are orthogonal to each other. A 2-norm then needs no transform back.
 * Lagrange elements have one block for each sine, with as many modes as a cell has unknowns. */
#pragma once

#include "solver/exact/separation.h"

typedef struct axis_block {
  int count, *modes;
  double *factor; /* the R of their vectors' QR factors, in row order */
} axis_block;

/* A block is the product of one along each axis. Smaller ones are filled up with rows that hold no mode. */
typedef struct mode_blocks {
  const separation *modes;
  int dim, points[3];
  int counts[3], sizes[3]; /* of the blocks along each axis, and of the largest */
  axis_block *axes[3];
  double *inverses[3]; /* of the eigenvectors: a row for each mode */
} mode_blocks;

/* False if the blocks are too large. Running out of memory shows in the pool. */
bool mode_blocks_find(mode_blocks *b, const separation *modes, int dim, pool *memory);

/* From so many values at each point to as many for each mode, in the same order. Returns x or the room. */
double *mode_blocks_transform(const mode_blocks *b, ptrdiff_t values, double *x, double *room);

typedef struct block_row {
  ptrdiff_t mode; /* or -1 */
  double eigenvalue;
} block_row;

/* The rows of a block. The upper triangle of its R follows from row to row, with its entries so far apart. */
void mode_blocks_describe(const mode_blocks *b, int block, block_row *rows, double *factor, int apart);
