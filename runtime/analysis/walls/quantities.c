#include "analysis/walls/quantities.h"

#include "analysis/cycles.h"
#include "analysis/walls/search.h"

#include <cblas.h>

enum { MOST_WALLED_CYCLES = MOST_ITERATIONS };

sama_status walled_admits(const method *m, const quantity *wanted, report *trouble) {
  if (wanted->kind == EIGENVALUES && problem_open_axes(m->problem) > 0) {
    const sama_status status = quantity_admits_frequencies(m, wanted, trouble);
    if (status != SAMA_OK) {
      return status;
    }
  }
  return cell_admits(m, m->level_count, false, trouble);
}

/* Slices are the cells along an axis; a wall has the tenth of them that is next to it. */
static void describe_error(const walled_search *s, error_profile *p) {
  pool *memory = p->memory;
  const finite_grid *g = cell_grid(&s->cell);
  const walled_space *space = walled_thread(s, 0)->space;
  for (int axis = 0; s->pair.right && axis < 3 && !memory->failed; ++axis) {
    const int extent = p->counts[axis] = g->axes[axis] == AXIS_OPEN ? 0 : g->extent[axis], cells = g->cells[axis];
    double *places = p->places[axis] = TAKE(memory, double, extent),
           *sizes = p->sizes[axis] = TAKE(memory, double, extent);
    double *counts = TAKE(memory, double, extent), largest = 1e-300, greatest_share = 0;
    for (int entry = 0; extent && !memory->failed && entry < space->size; ++entry) {
      int cell[3];
      const int unknown = cell_locate(&s->cell, entry / space->shape.stages % s->cell.points, cell);
      const double place = (cell[axis] + g->space->unknowns[unknown].position[axis]) / cells;
      places[cell[axis]] += place;
      sizes[cell[axis]] += norm2(s->pair.right[entry]);
      ++counts[cell[axis]];
      p->origin[axis] = s->pair.shares[entry] > greatest_share * (1 + 1e-3) ? place : p->origin[axis];
      greatest_share = s->pair.shares[entry] > greatest_share * (1 + 1e-3) ? s->pair.shares[entry] : greatest_share;
      p->side_shares[2 * axis + (place > 0.5)] +=
          g->axes[axis] == AXIS_WALLED && fmin(place, 1 - place) <= fmax(0.1, 1.0 / cells) ? s->pair.shares[entry] : 0;
    }
    for (int cell = 0; !memory->failed && cell < extent; ++cell) {
      places[cell] = counts[cell] > 0 ? places[cell] / counts[cell] : (double)cell / cells;
      sizes[cell] = sqrt(sizes[cell] / fmax(1, counts[cell]));
      largest = fmax(largest, sizes[cell]);
    }
    for (int cell = 0; !memory->failed && cell < extent; ++cell) {
      sizes[cell] /= largest;
    }
    p->lies_at_wall = p->lies_at_wall || fmax(p->side_shares[2 * axis], p->side_shares[2 * axis + 1]) > 0.2;
  }
}

static void note_rounding(const walled_search *s, const quantity *wanted, const maximum *result, report *notes) {
  if (result->doubt > 5e-6 * confirm_scale(fabs(result->value)) && (s->pair.condition > 100 || s->misled)) {
    report_note(notes,
                "between walls the cycle is far from normal, so rounding moves the eigenvalue that decides %s, and the "
                "rates are the safer guide: --compute rate_10",
                wanted->name);
  }
}

static sama_status find_radius(const method *m, walled_maker *make, const quantity *wanted, maximum *result,
                               error_profile *profile, report *notes) {
  sweep sweeps[2 * MOST_SWEEPS];
  const method repeated = wanted->kind == MU ? quantity_smoothing_method(m, wanted->exponent, sweeps) : *m;
  walled_search s;
  sama_status status =
      walled_open(&s, &repeated, make, wanted->kind == MU ? FOR_SMOOTHING : FOR_ONE_Z, OF_SPECTRUM, notes);
  if (status == SAMA_OK && wanted->kind == RHO_LONG && !time_is_steady(&m->time.choice)) {
    walled_use_circle(&s, notes);
  }
  status = status == SAMA_OK ? walled_maximum(&s, result, notes) : status;
  if (status == SAMA_OK && wanted->kind == MU) {
    const double root = 1.0 / plan_smoothing_sweeps(&repeated);
    result->doubt = pow(result->value + result->doubt, root) - pow(result->value, root);
    result->value = pow(result->value, root);
  }
  if (status == SAMA_OK) {
    note_rounding(&s, wanted, result, notes);
    cell_note_limits(&s.cell, notes);
  }
  if (status == SAMA_OK && profile) {
    describe_error(&s, profile);
    status = profile->memory->failed ? OUT_OF_MEMORY(notes) : status;
  }
  walled_close(&s);
  return status;
}

static walled_aim general_aim(const walled_search *s) {
  return walled_aim_at(s, &(point){{0.13 * s->evaluator.goal.reach[0], 0.07 * s->evaluator.goal.reach[1]}}, 0);
}

/* Whether K T is Hermitian. */
static bool is_self_adjoint(walled_search *s) {
  walled_space *space = s->spaces[0];
  const walled_aim at = general_aim(s);
  cdouble *x = walled_thread(s, 0)->spectrum.vector, *y = walled_thread(s, 0)->spectrum.arnoldi.between;
  if (!space->aim(space, &at)) {
    return true;
  }
  arnoldi_scatter(space->size, x);
  space->run(space, RUN_OPERATOR, true, x, y);
  const double size = cblas_dznrm2(space->size, y, 1);
  space->run(space, RUN_CYCLE, true, y, y);
  space->run(space, RUN_CYCLE, false, x, x);
  space->run(space, RUN_OPERATOR, false, x, x);
  cblas_zaxpy(space->size, &(cdouble){-1}, x, 1, y, 1);
  return cblas_dznrm2(space->size, y, 1) <= 1e-9 * fmax(size, cblas_dznrm2(space->size, x, 1));
}

/* One end of the spectrum of I - T, or the ratio of two. */
static sama_status find_ends(const method *m, walled_maker *make, const quantity *wanted, maximum *result,
                             report *notes) {
  const bool ratio = wanted->kind == CONDITION || wanted->kind == KAPPA;
  const extreme ends[2] = {wanted->kind == KAPPA     ? LARGEST_MODULUS
                           : wanted->kind == EIG_MIN ? LEAST_REAL
                                                     : LARGEST_REAL,
                           wanted->kind == KAPPA ? LEAST_MODULUS : LEAST_REAL};
  maximum found[2] = {{0}};
  walled_search s;
  sama_status status = walled_open(&s, m, make, FOR_ONE_Z, OF_SPECTRUM, notes);
  if (status == SAMA_OK && wanted->kind == CONDITION && !is_self_adjoint(&s)) {
    status = BAD_INPUT(
        notes, "condition is for a symmetric cycle inside CG, and with its walls this one is not; kappa takes any");
  }
  for (int k = 0; status == SAMA_OK && k <= ratio; ++k) {
    walled_choose(&s, true, ends[k]);
    status = walled_maximum(&s, &found[k], notes);
    found[k].value *= extreme_merit(ends[k], 1);
    note_rounding(&s, wanted, &found[k], notes);
  }
  *result = found[ratio];
  if (ratio && isfinite(found[0].value) && found[1].value > 1e-12) {
    result->value = found[0].value / found[1].value;
    result->doubt = result->value * (found[0].doubt / found[0].value + found[1].doubt / found[1].value);
  } else if (ratio && status == SAMA_OK) {
    *result = (maximum){.value = INFINITY, .where = found[isfinite(found[0].value)].where};
    report_note(notes, "%s is infinite: the preconditioned operator is singular%s", wanted->name,
                wanted->kind == CONDITION ? ", or not positive definite" : "");
  }
  walled_close(&s);
  return status;
}

static sama_status worst_rate(const evaluator *own, maximum *result, report *notes) {
  walled_search *s = ((const walled_work *)objective_work(&own->goal, 0))->search;
  const sama_status status = walled_maximum(s, result, notes);
  s->evaluator.leader = 0;
  return status;
}

static sama_status admits_energy(walled_search *s, report *trouble) {
  walled_work *work = walled_thread(s, 0);
  const walled_aim at = general_aim(s);
  return work->norms.norm != NORM_ENERGY || !work->space->aim(work->space, &at) || norm_has_energy(&work->norms)
             ? SAMA_OK
             : BAD_INPUT(trouble,
                         "the energy norm needs a Hermitian semidefinite operator, and with its walls that of %s "
                         "is not; use another --norm",
                         s->method->kernel->name);
}

static sama_status find_rate(const method *m, walled_maker *make, const quantity *wanted, maximum *result,
                             report *notes) {
  const bool counts = wanted->kind == CYCLES;
  maximum rho = {0};
  report ignored = {""};
  sama_status status = counts && !problem_coarsens_time(m->problem)
                           ? find_radius(m, make, &(quantity){RHO, 0, "rho"}, &rho, NULL, &ignored)
                           : SAMA_OK;
  if (status == SAMA_OK && rho.value - rho.doubt >= 1) {
    *result = (maximum){INFINITY, rho.where, rho.growth, 0};
    return SAMA_OK;
  }
  walled_search s;
  status = walled_open(&s, m, make, FOR_ALL_STEPS, wanted->kind == TYPICAL ? OF_TYPICAL : OF_RATE, notes);
  s.evaluator.exponent = counts ? 2 : wanted->exponent;
  status = status == SAMA_OK ? admits_energy(&s, notes) : status;
  status = status == SAMA_OK ? worst_rate(&s.evaluator, result, notes) : status;
  if (status == SAMA_OK && counts && isfinite(result->value)) {
    status = cycles_count(&s.evaluator, worst_rate, problem_value(m->problem, OPTION_TOLERANCE),
                          m->most_cycles > 0 ? min_int(m->most_cycles, MOST_WALLED_CYCLES) : MOST_WALLED_CYCLES, result,
                          notes);
  }
  if (status == SAMA_OK) {
    cell_note_limits(&s.cell, notes);
  }
  walled_close(&s);
  return status;
}

sama_status walled_value(const method *m, walled_maker *make, const quantity *wanted, maximum *result,
                         error_profile *profile, report *notes) {
  return wanted->kind <= RHO_LONG ? find_radius(m, make, wanted, result, profile, notes)
         : wanted->kind == CONDITION || quantity_is_spectral(wanted) ? find_ends(m, make, wanted, result, notes)
                                                                     : find_rate(m, make, wanted, result, notes);
}

sama_status walled_map(const method *m, walled_maker *make, const quantity *wanted, frequency_map *map,
                       report *trouble) {
  const bool rate = wanted->kind == RATE;
  walled_search s;
  sama_status status = walled_open(&s, m, make,
                                   rate                 ? FOR_ALL_STEPS
                                   : wanted->kind == MU ? FOR_SMOOTHING
                                                        : FOR_ONE_Z,
                                   rate ? OF_RATE : OF_SPECTRUM, trouble);
  s.evaluator.exponent = wanted->exponent;
  status = status == SAMA_OK ? map_fill(&s.evaluator.goal, map, trouble) : status;
  walled_close(&s);
  return status;
}

static sama_status open_at_one_frequency(walled_search *s, method *anywhere, walled_maker *make, report *trouble) {
  anywhere->frequencies.kind = ONE_FREQUENCY;
  const sama_status status = walled_open(s, anywhere, make, FOR_ONE_Z, OF_SPECTRUM, trouble);
  const int rows = status == SAMA_OK ? walled_thread(s, 0)->space->size * walled_thread(s, 0)->space->aim_stages : 0;
  return rows <= SAMA_MAX_BLOCK ? status
                                : BAD_INPUT(trouble,
                                            "the block between these walls has %d rows, and is formed up to %d; "
                                            "use fewer cells, or rho, eig_min and eig_max",
                                            rows, SAMA_MAX_BLOCK);
}

int walled_block_rows(const method *m, walled_maker *make) {
  method anywhere = *m;
  walled_search s;
  report ignored;
  const int rows = open_at_one_frequency(&s, &anywhere, make, &ignored) == SAMA_OK
                       ? s.spaces[0]->size * s.spaces[0]->aim_stages
                       : SAMA_MAX_BLOCK;
  walled_close(&s);
  return rows;
}

/* The stages that z diagonalizes stand one after another along the diagonal. */
static void fill_block(walled_search *s, const double theta[3], unsigned seed, bool balanced, cdouble *room,
                       cdouble *block) {
  walled_work *work = walled_thread(s, 0);
  const int n = work->space->size, rows = n * work->space->aim_stages;
  memset(block, 0, sizeof *block * (size_t)(rows * rows));
  for (int stage = 0; stage < work->space->aim_stages; ++stage) {
    walled_aim at = {.log_z = AT_ZERO, .stage = stage, .seed = seed};
    for (int k = 0; k < s->evaluator.goal.dim; ++k) {
      at.theta[s->axes[k]] = theta[s->axes[k]];
    }
    const bool regular = work->space->aim(work->space, &at);
    if (regular) {
      spectrum_block(&work->spectrum, balanced, room);
    }
    for (int k = 0; k < n * n; ++k) {
      block[(stage * n + k / n) * rows + stage * n + k % n] = regular ? room[k] : INFINITY;
    }
  }
}

sama_status walled_blocks(const method *m, walled_maker *make, const double *theta, int count, cdouble *blocks,
                          report *trouble) {
  method anywhere = *m;
  walled_search s;
  sama_status status = open_at_one_frequency(&s, &anywhere, make, trouble);
  const ptrdiff_t rows = status == SAMA_OK ? s.spaces[0]->size * s.spaces[0]->aim_stages : 0;
  cdouble *room = TAKE(&s.evaluator.memory, cdouble, rows * rows);
  status = status == SAMA_OK && !room ? OUT_OF_MEMORY(trouble) : status;
  for (ptrdiff_t k = 0; status == SAMA_OK && k < count; ++k) {
    fill_block(&s, &theta[3 * k], 0, false, room, &blocks[k * rows * rows]);
  }
  walled_close(&s);
  return status;
}

sama_status walled_eigenvalues(const method *m, walled_maker *make, precision how, cdouble *values, report *trouble) {
  method anywhere = *m;
  walled_search s;
  sama_status status = open_at_one_frequency(&s, &anywhere, make, trouble);
  const int rows = status == SAMA_OK ? s.spaces[0]->size * s.spaces[0]->aim_stages : 1;
  dense_work dense;
  dense_work_start(&dense, rows, &s.evaluator.memory);
  status = status == SAMA_OK && s.evaluator.memory.failed ? OUT_OF_MEMORY(trouble) : status;
  if (status == SAMA_OK) {
    fill_block(&s, m->frequencies.theta, how.seed, true, dense.other, dense.matrix);
    const bool regular = dense_eigenvalues(&dense, rows);
    for (int row = 0; row < rows; ++row) {
      values[row] = regular ? dense.values[row] : INFINITY;
    }
  }
  walled_close(&s);
  return status;
}

sama_status walled_spectrum(const method *m, walled_maker *make, int room, cdouble *values, int *count,
                            report *trouble) {
  walled_search s;
  const sama_status status = walled_open(&s, m, make, FOR_ONE_Z, OF_SPECTRUM, trouble);
  *count = 0;
  for (int k = 0; status == SAMA_OK && k < (s.evaluator.goal.dim > 0 ? 64 : s.spaces[0]->aim_stages); ++k) {
    walled_work *work = walled_thread(&s, 0);
    const point where = objective_scattered(&s.evaluator.goal, k + 1);
    const walled_aim at = walled_aim_at(&s, &where, k % work->space->aim_stages);
    *count +=
        work->space->aim(work->space, &at) ? spectrum_outline(&work->spectrum, room - *count, values + *count) : 0;
  }
  walled_close(&s);
  return status;
}
