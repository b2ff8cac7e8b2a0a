#include "analysis/harmonics/compile.h"

#include "analysis/harmonics/sparse_panels.h"

#include <string.h>

/* The registers of a level; each is NO_REGISTER while its value is zero. */
typedef struct level_state {
  int home; /* where u goes once it has a value; the next register is its twin */
  int u, f;
} level_state;

typedef struct writer {
  plan *p;
  int matrix_room, instruction_room;
  int homes[MOST_LEVELS], right_sides[MOST_LEVELS];
  level_state states[MOST_LEVELS];
  int temporaries[2], residual;
  int start; /* of the routine that is being written */
} writer;

static const method_level *level_of(const writer *w, int level) {
  return &w->p->method->levels[w->p->first_level + level];
}

/* Makes room for one more item in an array that lives in the plan's pool. */
static void *grown(plan *p, void *items, int count, int *room, size_t size) {
  if (count < *room) {
    return items;
  }
  *room = 2 * count + 16;
  void *larger = pool_take(&p->memory, (size_t)*room, size);
  return larger && items ? memcpy(larger, items, (size_t)count * size) : larger;
}

static int matrix_index(writer *w, symbol_matrix wanted) {
  plan *p = w->p;
  wanted.c = wanted.op->weighted ? wanted.c : level_of(w, wanted.level)->c;
  for (int k = 0; k < p->matrix_count; ++k) {
    const symbol_matrix *known = &p->matrices[k];
    if (known->op == wanted.op && known->c == wanted.c && known->level == wanted.level &&
        known->inverse == wanted.inverse && known->root == wanted.root && known->fold == wanted.fold) {
      return k;
    }
  }
  wanted.summed = !wanted.op->symbol || (p->flags & PLAN_SUMMED);
  p->matrices = grown(p, p->matrices, p->matrix_count, &w->matrix_room, sizeof wanted);
  const int *coarse = p->harmonics[wanted.fold == FOLD_NONE ? wanted.level : wanted.level + 1];
  if (p->flags & PLAN_ON_GRID) {
    wanted.scale = 1;
    wanted.rows = wanted.op->rows->count * volume(wanted.fold == FOLD_ROWS ? coarse : p->harmonics[wanted.level]);
    wanted.columns =
        wanted.op->columns->count * volume(wanted.fold == FOLD_COLUMNS ? coarse : p->harmonics[wanted.level]);
  }
  if (p->memory.failed || (!(p->flags & PLAN_ON_GRID) &&
                           !matrix_arrange(&wanted, p->harmonics[wanted.level], coarse, p->value_count, &p->memory))) {
    p->memory.failed = true;
    return 0;
  }
  for (int k = 0; k < wanted.component_count; ++k) {
    const component *part = &wanted.components[k];
    p->largest_inverse = max_int(p->largest_inverse, wanted.inverse || wanted.root ? part->row_count : 0);
    p->largest_component = max_int(p->largest_component, max_int(part->row_count, part->column_count));
  }
  p->value_count += wanted.value_count;
  p->most_slots = max_int(p->most_slots, wanted.slot_count);
  p->real = p->real && wanted.op->real_symbol && !wanted.summed;
  p->cancels = p->cancels || wanted.summed || wanted.op->rows->count > 1 ||
               (wanted.op == level_of(w, 0)->shape->system && volume(wanted.op->period) > 1);
  p->matrices[p->matrix_count] = wanted;
  return p->matrix_count++;
}

/* Returns the register of the result: `target`, or the one after it where that is also the source. */
static int emit_known(writer *w, int target, int base, double weight, int index, int source) {
  plan *p = w->p;
  p->instructions = grown(p, p->instructions, p->instruction_count, &w->instruction_room, sizeof *p->instructions);
  if (p->memory.failed) {
    return target;
  }
  instruction next = {index, target, source, base, weight * p->matrices[index].scale, p->matrices[index].rows};
  if (next.source == target) {
    next.target = target >= w->temporaries[0] ? w->temporaries[1] : target + p->matrices[index].rows;
  }
  p->instructions[p->instruction_count++] = next;
  return next.target;
}

static int emit(writer *w, int target, int base, double weight, symbol_matrix matrix, int source) {
  return emit_known(w, target, base, weight, w->p->memory.failed ? 0 : matrix_index(w, matrix), source);
}

static symbol_matrix system_of(const writer *w, int level, bool inverse) {
  return (symbol_matrix){.op = level_of(w, level)->shape->system, .level = level, .inverse = inverse};
}

static int residual(writer *w, int level, const level_state *state) {
  return state->u == NO_REGISTER ? state->f
                                 : emit(w, w->temporaries[0], state->f, -1, system_of(w, level, false), state->u);
}

static int emit_scaled(writer *w, int target, double weight, int source, int rows) {
  plan *p = w->p;
  p->instructions = grown(p, p->instructions, p->instruction_count, &w->instruction_room, sizeof *p->instructions);
  if (!p->memory.failed) {
    p->instructions[p->instruction_count++] = (instruction){NO_MATRIX, target, source, NO_REGISTER, weight, rows};
  }
  return target;
}

/* Steps that start from u and the right side omega f + (1 - omega) K u move u by omega times as much. */
static int weighted_right_side(writer *w, int level, double omega, const level_state *state) {
  const int target = w->right_sides[level] + (w->right_sides[level] - w->homes[level]) / 2;
  if (state->f != NO_REGISTER) {
    emit_scaled(w, target, omega, state->f, target - w->right_sides[level]);
  }
  return state->u == NO_REGISTER ? target
                                 : emit(w, target, state->f == NO_REGISTER ? NO_REGISTER : target, 1 - omega,
                                        system_of(w, level, false), state->u);
}

static void relax(writer *w, int level, const sweep *s, level_state *state) {
  const int f = state->f;
  state->f = smoother_is_weighted_whole(s->smoother) ? weighted_right_side(w, level, s->omega, state) : f;
  for (const sama_step *step = s->smoother->steps; step < s->smoother->steps + s->smoother->step_count; ++step) {
    int source = residual(w, level, state);
    for (int k = 0; k < step->factor_count; ++k) {
      const symbol_matrix factor = {
          .op = step->factors[k].op, .c = s->c, .level = level, .inverse = step->factors[k].inverse};
      if (k + 1 < step->factor_count) {
        source = emit(w, w->temporaries[0], NO_REGISTER, 1, factor, source);
      } else {
        state->u = emit(w, state->home, state->u, step->weight * s->c[step->coefficient], factor, source);
      }
    }
  }
  state->f = f;
}

/* Sweep `index` of a level. */
static void sweep_once(writer *w, int level, int index, level_state *state) {
  if (level == 0 && w->p->sweep_matrices[index]) {
    state->u = emit_known(w, state->home, NO_REGISTER, 1, w->p->sweep_matrices[index], state->u);
  } else {
    relax(w, level, &level_of(w, level)->sweeps[index], state);
  }
}

/* From u = 0, with the routine's input as the right side. */
static level_state from_zero(writer *w) {
  return (level_state){.home = 0, .u = NO_REGISTER, .f = emit_scaled(w, w->right_sides[0], 1, 0, w->p->rows)};
}

static bool is_repeated(const method_level *level, int sweeps) {
  return sweeps > 1 && sweeps_match(&level->sweeps[0], &level->sweeps[sweeps - 1]);
}

static void form_sweeps(writer *w) {
  plan *p = w->p;
  const method_level *finest = level_of(w, 0);
  const bool symbols = p->kind == PLAN_SYMBOLS;
  const int harmonics = symbols ? 1 : volume(p->harmonics[0]), size = p->rows / harmonics;
  int period[3];
  level_period(finest->shape, false, true, period);
  p->formed = TAKE(&p->memory, routine, p->sweeps);
  if (p->kind == PLAN_SMOOTHING && harmonics > 1 && volume(period) == 1 && size <= LARGEST_LANE_POWER) {
    p->part_rows = size;
  }
  const bool saves = harmonics > 1 ? size > 1 || (p->kind == PLAN_CYCLE && harmonics > PANEL)
                                   : size <= LARGEST_LANE_POWER && is_repeated(finest, p->sweeps);
  for (int k = 0; (symbols || (saves && volume(period) == 1)) && k < p->sweeps && !p->memory.failed; ++k) {
    const sweep *s = &finest->sweeps[k];
    for (int other = 0; other < k; ++other) {
      p->sweep_matrices[k] = sweeps_match(&finest->sweeps[other], s) ? p->sweep_matrices[other] : p->sweep_matrices[k];
    }
    if (w->p->sweep_matrices[k]) {
      continue;
    }
    level_state error = {.home = 0, .u = 0, .f = NO_REGISTER};
    error = symbols ? from_zero(w) : error;
    relax(w, 0, s, &error);
    p->matrices = grown(p, p->matrices, p->matrix_count, &w->matrix_room, sizeof *p->matrices);
    if (!p->memory.failed &&
        matrix_of_blocks(&p->matrices[p->matrix_count], harmonics, size, p->value_count, &p->memory)) {
      w->p->sweep_matrices[k] = p->matrix_count++;
      p->formed[p->formed_count++] =
          (routine){w->start, p->instruction_count, error.u, size, w->p->sweep_matrices[k], NULL};
      p->value_count += p->rows * size;
      p->largest_component = max_int(p->largest_component, size);
      w->start = p->instruction_count;
    }
  }
}

static void compile_operation(void *context, const operation *next) {
  writer *w = context;
  const int level = next->level;
  const sama_level *shape = level_of(w, level)->shape;
  level_state *own = &w->states[level], *coarse = own + 1;
  switch (next->what) {
  case DO_SMOOTH:
    sweep_once(w, level, next->sweep, own);
    break;
  case DO_RESIDUAL:
    w->residual = residual(w, level, own);
    break;
  case DO_RESTRICT:
    *coarse = (level_state){.home = w->homes[level + 1], .u = NO_REGISTER};
    coarse->f = emit(w, w->right_sides[level + 1], NO_REGISTER, 1,
                     (symbol_matrix){.op = shape->restriction, .level = level, .fold = FOLD_ROWS}, w->residual);
    break;
  case DO_SOLVE:
    own->u = emit(w, own->home, NO_REGISTER, 1, system_of(w, level, true), own->f);
    break;
  case DO_PROLONG:
    own->u = emit(w, own->home, own->u, level_of(w, level)->correction,
                  (symbol_matrix){.op = shape->prolongation, .level = level, .fold = FOLD_COLUMNS}, coarse->u);
    break;
  }
}

static void assign_registers(writer *w) {
  plan *p = w->p;
  int widest = 0;
  for (int level = 0; level < p->level_count; ++level) {
    const int rows = level_of(w, level)->shape->system->rows->count * volume(p->harmonics[level]);
    w->homes[level] = p->register_rows;
    w->right_sides[level] = p->register_rows + 2 * rows;
    p->register_rows += 4 * rows; /* u and its twin, f, and a weighted f */
    widest = max_int(widest, level_widest_cell(level_of(w, level)->shape) * volume(p->harmonics[level]));
  }
  w->temporaries[0] = p->register_rows;
  w->temporaries[1] = p->register_rows + widest;
  p->register_rows += 2 * widest;
}

static void add_symbols(writer *w) {
  const sama_level *shape = level_of(w, 0)->shape;
  matrix_index(w, system_of(w, 0, false));
  if (w->p->flags & PLAN_COARSENED) {
    matrix_index(w, (symbol_matrix){.op = shape->restriction, .fold = FOLD_ROWS});
    matrix_index(w, (symbol_matrix){.op = shape->prolongation, .fold = FOLD_COLUMNS});
  }
  if (w->p->flags & PLAN_SMOOTHED) {
    form_sweeps(w);
  }
}

static symbol_matrix operator_of(const writer *w, bool root, bool inverse) {
  const sama_operator *op = w->p->first_level ? level_of(w, 0)->shape->system : method_operator(w->p->method);
  return (symbol_matrix){.op = op, .root = root, .inverse = inverse};
}

/* A cycle on a preconditioner M with the right side (M - A) e turns e into e - B A e. */
static int write_error_operator(writer *w) {
  const bool normed = (w->p->flags & (PLAN_NORMED | PLAN_ON_GRID)) == PLAN_NORMED,
             root = problem_norm(w->p->method->problem) == NORM_ENERGY;
  level_state *error = &w->states[0];
  *error = (level_state){.home = 0, .u = 0, .f = NO_REGISTER};
  matrix_index(w, operator_of(w, false, false));
  w->p->cancels = w->p->cancels || normed || kernel_solved(w->p->method->kernel);
  if (normed) {
    error->u = emit(w, 0, NO_REGISTER, 1, operator_of(w, root, true), 0);
  }
  if (kernel_solved(w->p->method->kernel)) {
    error->f = emit(w, w->right_sides[0], NO_REGISTER, -1, operator_of(w, false, false), error->u);
    emit(w, error->f, error->f, 1, system_of(w, 0, false), error->u);
  }
  cycle_run(&w->p->method->cycle, compile_operation, w);
  return normed ? emit(w, 0, NO_REGISTER, 1, operator_of(w, root, false), error->u) : error->u;
}

/* Ends the routine that is being written. */
static routine routine_with(writer *w, int result) {
  const routine written = {w->start, w->p->instruction_count, result, w->p->rows, NO_MATRIX, NULL};
  w->start = written.end;
  return written;
}

static routine write_operator(writer *w, bool inverse) {
  return routine_with(w, emit(w, w->temporaries[0], NO_REGISTER, 1, operator_of(w, false, inverse), 0));
}

static void write_sweeps(writer *w) {
  plan *p = w->p;
  p->formed = TAKE(&p->memory, routine, p->sweeps);
  for (int k = 0; p->formed && k < p->sweeps; ++k) {
    level_state state = from_zero(w);
    relax(w, 0, &level_of(w, 0)->sweeps[k], &state);
    p->formed[k] = routine_with(w, state.u);
  }
}

static int write_preconditioner(writer *w) {
  plan *p = w->p;
  w->states[0] = from_zero(w);
  cycle_run(&p->method->cycle, compile_operation, w);
  return w->states[0].u;
}

static void write_program(plan *p) {
  writer w = {.p = p};
  p->real = true;
  assign_registers(&w);
  level_state error = {.home = 0, .u = 0, .f = NO_REGISTER};
  const sweep *sweeps = level_of(&w, 0)->sweeps;
  const bool plain = (p->flags & (PLAN_SUMMED | PLAN_UNINVERTED)) || p->applied;
  if (((p->kind == PLAN_CYCLE && !kernel_solved(p->method->kernel)) || p->kind == PLAN_SMOOTHING) && !plain) {
    form_sweeps(&w);
  }
  if (p->kind == PLAN_PRECONDITIONER || (p->flags & PLAN_ON_GRID)) {
    p->product = write_operator(&w, false);
  }
  if ((p->flags & PLAN_ON_GRID) && (p->flags & PLAN_NORMED)) {
    p->inverse = write_operator(&w, true);
  }
  switch (p->kind) {
  case PLAN_CYCLE:
    error.u = write_error_operator(&w);
    break;
  case PLAN_PRECONDITIONER:
    error.u = write_preconditioner(&w);
    break;
  case PLAN_SMOOTHING:
  case PLAN_SWEEPS:
    for (int k = 0; k < p->sweeps; ++k) {
      sweep_once(&w, 0, k, &error);
    }
    break;
  case PLAN_JACOBI: /* a sweep from u = 0 with f = K */
    error =
        (level_state){.u = NO_REGISTER, .f = emit(&w, w.right_sides[0], NO_REGISTER, 1, system_of(&w, 0, false), 0)};
    relax(&w, 0, &sweeps[level_sweeps(level_of(&w, 0))], &error);
    break;
  case PLAN_SYMBOLS:
    (p->flags & PLAN_ON_GRID ? write_sweeps : add_symbols)(&w);
    break;
  case PLAN_SYSTEM:
  case PLAN_OPERATOR:
  case PLAN_INVERSE:
    error.u = emit(&w, w.temporaries[0], NO_REGISTER, 1, system_of(&w, 0, p->kind == PLAN_INVERSE), 0);
    break;
  }
  p->whole = routine_with(&w, error.u);
  for (int k = 0; k <= p->formed_count && !p->memory.failed && !plain; ++k) {
    sparse_panels_write(p, k < p->formed_count ? &p->formed[k] : &p->whole);
  }
}

sama_status plan_make(plan *p, const method *m, plan_kind kind, int level, unsigned flags, report *trouble) {
  const sama_status status = plan_start(p, m, kind, level, flags, trouble);
  if (status == SAMA_OK && !p->rank_one) {
    write_program(p);
  }
  return status == SAMA_OK && p->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

sama_status plan_make_on_grid(plan *p, const method *m, plan_kind kind, int level, unsigned flags, const int *copies,
                              report *trouble) {
  *p = (plan){.method = m,
              .kind = kind,
              .flags = flags | PLAN_ON_GRID,
              .applied = true,
              .first_level = level,
              .level_count = kind == PLAN_CYCLE || kind == PLAN_PRECONDITIONER ? m->level_count : 1,
              .rows = copies[0] * m->levels[level].shape->system->rows->count,
              .sweeps = kind == PLAN_SMOOTHING ? plan_smoothing_sweeps(m) : level_sweeps(&m->levels[level])};
  for (int k = 0; k < p->level_count; ++k) {
    memcpy(p->harmonics[k], (const int[]){copies[k], 1, 1}, sizeof p->harmonics[k]);
  }
  write_program(p);
  return p->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}
