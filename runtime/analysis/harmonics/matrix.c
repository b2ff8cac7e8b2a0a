#include "analysis/harmonics/matrix.h"

#include <stdlib.h>
#include <string.h>

/* The slots of a summed operator: each pair of unknowns that has an entry, under every shift. */
static sama_slot *summation_slots(symbol_matrix *matrix, pool *memory, pool *scratch) {
  const sama_operator *op = matrix->op;
  const int cells = volume(op->period), columns = op->columns->count;
  int *slot_of_pair = TAKE(scratch, int, op->rows->count *columns);
  sama_slot *slots =
      TAKE(scratch, sama_slot, (size_t)min_int(op->entry_count, op->rows->count * columns) * (size_t)cells);
  matrix->entry_slots = TAKE(memory, int, op->entry_count);
  matrix->phases = TAKE(memory, cdouble, cells * cells);
  if (memory->failed || scratch->failed) {
    return NULL;
  }
  for (int k = 0; k < op->entry_count; ++k) {
    const sama_entry *entry = &op->entries[k];
    int *known = &slot_of_pair[entry->row * columns + entry->column];
    if (!*known) {
      *known = matrix->slot_count + 1;
      for (int shift = 0; shift < cells; ++shift) {
        slots[matrix->slot_count++] = (sama_slot){(short)shift, entry->row, entry->column};
      }
    }
    matrix->entry_slots[k] = *known - 1;
    for (int axis = 0; axis < 3; ++axis) {
      matrix->reach = max_int(matrix->reach, abs(entry->offset[axis]));
    }
  }
  for (int k = 0; k < cells * cells; ++k) {
    int cell[3], shift[3];
    unflatten(k / cells, op->period, cell);
    unflatten(k % cells, op->period, shift);
    double angle = 0;
    for (int axis = 0; axis < 3; ++axis) {
      angle -= 2 * M_PI * (cell[axis] * shift[axis] % op->period[axis]) / op->period[axis];
    }
    matrix->phases[k] = CMPLX(cos(angle), sin(angle)) / cells;
  }
  return slots;
}

typedef struct position {
  int row, column;
} position;

static void locate_slots(const symbol_matrix *matrix, const sama_slot *slots, const int harmonics[3],
                         const int coarse[3], position *positions) {
  const sama_operator *op = matrix->op;
  for (int harmonic = 0; harmonic < volume(harmonics); ++harmonic) {
    int from[3], to[3];
    unflatten(harmonic, harmonics, from);
    for (int s = 0; s < matrix->slot_count; ++s) {
      const sama_slot slot =
          slots ? slots[s] : (sama_slot){0, (short)(s / op->columns->count), (short)(s % op->columns->count)};
      unflatten(slot.shift, op->period, to);
      for (int axis = 0; axis < 3; ++axis) {
        to[axis] = from[axis] + to[axis] * harmonics[axis] / op->period[axis];
      }
      *positions++ = (position){
          flatten(to, matrix->fold == FOLD_ROWS ? coarse : harmonics) * op->rows->count + slot.row,
          flatten(from, matrix->fold == FOLD_COLUMNS ? coarse : harmonics) * op->columns->count + slot.column};
    }
  }
}

static int leader(int *leaders, int node) {
  while (leaders[node] != node) {
    node = leaders[node] = leaders[leaders[node]];
  }
  return node;
}

static void join(int *leaders, int a, int b) {
  a = leader(leaders, a);
  b = leader(leaders, b);
  leaders[max_int(a, b)] = min_int(a, b);
}

/* Rows, then columns, are the nodes of a graph whose edges are the slots. `places` receives the rank of each node
 * in its component, and `owners` that component, or -1 for an unused column. */
static void find_components(symbol_matrix *matrix, const position *positions, int count, int *leaders, int *owners,
                            int *places) {
  const int nodes = matrix->rows + matrix->columns;
  for (int node = 0; node < nodes; ++node) {
    leaders[node] = node;
  }
  for (int k = 0; k < count; ++k) {
    join(leaders, positions[k].row, matrix->rows + positions[k].column);
  }
  for (int row = 0; (matrix->inverse || matrix->root) && row < matrix->rows; ++row) { /* those need squares */
    join(leaders, row, matrix->rows + row);
  }
  for (int node = 0; node < nodes; ++node) {
    const int first = leader(leaders, node);
    owners[node] = first >= matrix->rows ? -1 : first == node ? matrix->component_count++ : owners[first];
    if (owners[node] >= 0) {
      component *part = &matrix->components[owners[node]];
      places[node] = node < matrix->rows ? part->row_count++ : part->column_count++;
    }
  }
}

static void arrange_values(symbol_matrix *matrix, const position *positions, int count, const int *owners,
                           const int *places, int *indices) {
  for (component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    part->rows = indices;
    part->columns = indices + part->row_count;
    indices = part->columns + part->column_count;
    part->first_value = matrix->value_count;
    matrix->value_count += part->row_count * part->column_count;
  }
  for (int node = 0; node < matrix->rows + matrix->columns; ++node) {
    if (node < matrix->rows) {
      matrix->components[owners[node]].rows[places[node]] = node;
    } else if (owners[node] >= 0) {
      matrix->components[owners[node]].columns[places[node]] = node - matrix->rows;
    }
  }
  for (int k = 0; k < count; ++k) {
    const component *part = &matrix->components[owners[positions[k].row]];
    matrix->targets[k] = matrix->first_value + part->first_value + places[positions[k].row] * part->column_count +
                         places[matrix->rows + positions[k].column];
  }
  matrix->constant = true;
  for (const sama_entry *entry = matrix->op->entries; entry < matrix->op->entries + matrix->op->entry_count; ++entry) {
    matrix->constant = matrix->constant && !entry->offset[0] && !entry->offset[1] && !entry->offset[2];
  }
  matrix->distinct = matrix->value_count == count && (matrix->fold == FOLD_NONE || volume(matrix->op->period) == 1);
}

static void list_rows(symbol_matrix *matrix) {
  struct matrix_row *run = matrix->row_runs;
  int *column = matrix->value_columns;
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    for (int i = 0; i < part->row_count; ++i, column += part->column_count) {
      *run++ = (struct matrix_row){part->rows[i], part->column_count};
      memcpy(column, part->columns, sizeof *column * (size_t)part->column_count);
    }
  }
}

bool matrix_arrange(symbol_matrix *matrix, const int harmonics[3], const int coarse_harmonics[3], int first_value,
                    pool *memory) {
  const sama_operator *op = matrix->op;
  pool scratch = {0};
  matrix->first_value = first_value;
  matrix->rows = volume(matrix->fold == FOLD_ROWS ? coarse_harmonics : harmonics) * op->rows->count;
  matrix->columns = volume(matrix->fold == FOLD_COLUMNS ? coarse_harmonics : harmonics) * op->columns->count;
  /* A coarse wave, with zeros between its points, is the mean of the fine waves that fall together with it. */
  matrix->scale = matrix->fold == FOLD_COLUMNS ? (double)volume(coarse_harmonics) / volume(harmonics) : 1;
  matrix->slot_count = matrix->summed ? 0 : op->slot_count;
  const sama_slot *slots = matrix->summed ? summation_slots(matrix, memory, &scratch) : op->slots;

  const int count = volume(harmonics) * matrix->slot_count, nodes = matrix->rows + matrix->columns;
  position *positions = TAKE(&scratch, position, count);
  int *leaders = TAKE(&scratch, int, nodes), *owners = TAKE(&scratch, int, nodes), *places = TAKE(&scratch, int, nodes);
  int *indices = TAKE(memory, int, nodes);
  matrix->targets = TAKE(memory, int, count);
  matrix->components = TAKE(memory, component, matrix->rows);
  if (!memory->failed && !scratch.failed) {
    locate_slots(matrix, slots, harmonics, coarse_harmonics, positions);
    find_components(matrix, positions, count, leaders, owners, places);
    arrange_values(matrix, positions, count, owners, places, indices);
    matrix->row_runs = TAKE(memory, struct matrix_row, matrix->rows);
    matrix->value_columns = TAKE(memory, int, matrix->value_count);
  }
  const bool allocated = !memory->failed && !scratch.failed;
  if (allocated) {
    list_rows(matrix);
  }
  pool_free(&scratch);
  return allocated;
}

bool matrix_of_blocks(symbol_matrix *matrix, int count, int size, int first_value, pool *memory) {
  const int rows = count * size;
  int *indices = TAKE(memory, int, rows);
  *matrix = (symbol_matrix){.scale = 1,
                            .rows = rows,
                            .columns = rows,
                            .component_count = count,
                            .components = TAKE(memory, component, count),
                            .first_value = first_value,
                            .value_count = rows * size,
                            .value_columns = TAKE(memory, int, rows *size),
                            .row_runs = TAKE(memory, struct matrix_row, rows),
                            .is_formed = true};
  if (memory->failed) {
    return false;
  }
  for (int row = 0; row < rows; ++row) {
    const int first = row - row % size;
    indices[row] = row;
    matrix->components[row / size] = (component){size, size, &indices[first], &indices[first], first * size};
  }
  list_rows(matrix);
  return true;
}

void matrix_to_dense(const symbol_matrix *matrix, const sama_lanes *values, int lane, cdouble *dense) {
  memset(dense, 0, sizeof *dense * (size_t)(matrix->rows * matrix->columns));
  values += matrix->first_value;
  const int *column = matrix->value_columns;
  for (const struct matrix_row *run = matrix->row_runs; run < matrix->row_runs + matrix->rows; ++run) {
    for (int j = 0; j < run->count; ++j, ++values) {
      dense[run->row * matrix->columns + *column++] = CMPLX(values->re[lane], values->im[lane]);
    }
  }
}
