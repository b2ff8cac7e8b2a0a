#include "analysis/harmonics/sparse_panels.h"

enum { MOST_TERMS = 1 << 14 };

typedef struct panel_writer {
  bool *live; /* for each row of the registers: it may be other than zero */
  sparse_row *row;
  sparse_term *term;
} panel_writer;

/* With `whole` it also writes the rows that are zero. */
static void write_instruction(panel_writer *s, const instruction *order, const symbol_matrix *matrix, bool whole) {
  const int *column = matrix->value_columns;
  int value = matrix->first_value;
  for (const struct matrix_row *run = matrix->row_runs; run < matrix->row_runs + matrix->rows; ++run) {
    const bool based = order->base != NO_REGISTER && s->live[order->base + run->row];
    sparse_row row = {(whole ? 0 : order->target) + run->row, based ? order->base + run->row : NO_REGISTER, 0,
                      order->weight};
    for (const int *end = column + run->count; column < end; ++column, ++value) {
      if (s->live[order->source + *column]) {
        *s->term++ = (sparse_term){value, order->source + *column};
        ++row.count;
      }
    }
    s->live[order->target + run->row] = based || row.count > 0;
    if (whole || row.count > 0 || (based && row.base != row.target)) {
      *s->row++ = row;
    }
  }
}

void sparse_panels_write(plan *p, routine *r) {
  const int panels = (r->size + PANEL - 1) / PANEL;
  double rows = 0, terms = 0;
  for (const instruction *order = p->instructions + r->first; order < p->instructions + r->end; ++order) {
    rows += order->rows * panels;
    terms += order->matrix == NO_MATRIX ? INFINITY : (double)p->matrices[order->matrix].value_count * panels;
  }
  if (r->end == r->first || terms > MOST_TERMS) {
    return;
  }
  sparse_panel *all = TAKE(&p->memory, sparse_panel, panels);
  panel_writer s = {TAKE(&p->memory, bool, p->register_rows), TAKE(&p->memory, sparse_row, (size_t)rows),
                    TAKE(&p->memory, sparse_term, (size_t)terms)};
  for (int panel = 0; !p->memory.failed && panel < panels; ++panel) {
    for (int row = 0; row < p->rows; ++row) {
      s.live[row] = row % r->size / PANEL == panel;
    }
    all[panel] = (sparse_panel){s.row, NULL, s.term};
    for (int k = r->first; k < r->end; ++k) {
      all[panel].result = s.row;
      write_instruction(&s, &p->instructions[k], &p->matrices[p->instructions[k].matrix], k + 1 == r->end);
    }
  }
  r->panels = all;
}
