#include "jobs/output/arrange.h"

#include "base/numeric.h"
#include "jobs/output/label.h"

#include <string.h>

static bool is_one_of(const char *name, const char *const *names) {
  while (*names && strcmp(*names, name) != 0) {
    ++names;
  }
  return *names;
}

/* The solver's grid is a setting, though it is known only from the run. */
static bool is_setting(const column *c) {
  return (c->role <= COLUMN_INPUT && !c->tuned) || (c->role == COLUMN_DETAIL && c->whole);
}

bool column_is_spread(const column *c) { return c->role == COLUMN_PREDICTED || c->role == COLUMN_MEASURED; }

static bool is_shared(const results *s, int index, int rows) {
  bool shared = is_setting(&s->columns[index]);
  for (int row = 1; shared && row < rows; ++row) {
    shared = datum_is_same(results_cell(s, 0, index), results_cell(s, row, index));
  }
  return shared;
}

static void add_setting(results *out, const char *name, datum value) {
  if (out->setting_count < MOST_COLUMNS) {
    out->setting_names[out->setting_count] = name;
    out->settings[out->setting_count++] = value;
  }
}

static void find_settings(const results *s, int rows, results *out) {
  for (int k = 0; k < s->setting_count; ++k) {
    const int index = results_find(s, s->setting_names[k]);
    if (!s->of_first_file[k] && (index < 0 || s->columns[index].role == COLUMN_HIDDEN) &&
        !is_one_of(s->setting_names[k], (const char *const[]){"dim", "scale", NULL})) {
      add_setting(out, s->setting_names[k], s->settings[k]);
    }
  }
  for (int index = 0; index < s->column_count; ++index) {
    if (is_shared(s, index, rows)) {
      add_setting(out, s->columns[index].name, *results_cell(s, 0, index));
    }
  }
}

/* Where a row of the results goes. */
typedef struct place {
  int row, turn; /* the second counts the pivot's values */
} place;

/* The cases are a product of lists, so the pivot's values repeat with a stride. */
static place place_of(const table_style *style, int row) {
  const int stride = max_int(1, style->stride), turns = max_int(1, style->turns);
  return (place){row / (stride * turns) * stride + row % stride, row / stride % turns};
}

static void add_column(const results *s, int rows, int index, int turn, results *out, int room) {
  column *own = &out->columns[out->column_count];
  *own = s->columns[index];
  own->rounded = s->style.rounded && (!is_setting(own) || own->tuned);
  own->digits = s->style.digits;
  own->width = 0;
  for (int row = 0; row < rows; ++row) {
    const place to = place_of(&s->style, row);
    char text[96];
    if (turn < 0 || to.turn == turn) {
      out->cells[to.row * room + out->column_count] = *results_cell(s, row, index);
      own->width = max_int(own->width, (int)strlen(cell_text(own, results_cell(s, row, index), text)));
    }
  }
  ++out->column_count;
}

static void name_spread(const results *s, int turn, bool alone, column *own, pool *memory) {
  const int pivot = s->style.pivot;
  char text[96], labels[3][LABEL_SIZE];
  const char *name = s->columns[pivot].name,
             *value = cell_text(&s->columns[pivot], results_cell(s, turn * s->style.stride, pivot), text);
  own->label = pool_format(memory, "%s%s%s = %s", alone ? "" : label_of_name(own->name, labels[0]), alone ? "" : ", ",
                           label_of_name(name, labels[1]), label_of_number(value, labels[2]));
  own->name =
      alone ? pool_format(memory, "%s=%s", name, value) : pool_format(memory, "%s(%s=%s)", own->name, name, value);
}

/* A row has `room` cells. With a pivot, the details of a single case, such as theta, have no place. */
static void fill(const results *s, int rows, results *out, int room, pool *memory) {
  const table_style *style = &s->style;
  int spread = 0;
  for (int index = 0; index < s->column_count; ++index) {
    spread += column_is_spread(&s->columns[index]);
  }
  for (int index = 0; index < s->column_count; ++index) {
    const column *c = &s->columns[index];
    if (c->role == COLUMN_FIXED || c->role == COLUMN_HIDDEN || is_shared(s, index, rows)) {
      continue;
    }
    if (!style->turns || (c->role == COLUMN_INPUT && index != style->pivot)) {
      add_column(s, rows, index, -1, out, room);
    }
    for (int turn = 0; column_is_spread(c) && turn < style->turns && turn * style->stride < rows; ++turn) {
      add_column(s, rows, index, turn, out, room);
      name_spread(s, turn, spread == 1, &out->columns[out->column_count - 1], memory);
      out->subject = spread == 1 ? c->name : NULL;
    }
  }
}

const results *results_arranged(const results *s, int rows, pool *memory) {
  results *out = TAKE(memory, results, 1);
  const int room = min_int(MOST_COLUMNS, s->column_count * max_int(1, s->style.turns));
  datum *cells = TAKE(memory, datum, (size_t)rows * (size_t)room);
  if (memory->failed) {
    return NULL;
  }
  out->cells = cells;
  for (size_t k = 0; k < (size_t)rows * (size_t)room; ++k) {
    cells[k].number = NAN;
  }
  for (int row = 0; row < rows; ++row) {
    out->row_count = max_int(out->row_count, place_of(&s->style, row).row + 1);
  }
  find_settings(s, rows, out);
  fill(s, rows, out, room, memory);
  for (ptrdiff_t row = 1; row < out->row_count; ++row) {
    memmove(&cells[row * out->column_count], &cells[row * room], sizeof *cells * (size_t)out->column_count);
  }
  return memory->failed ? NULL : out;
}
