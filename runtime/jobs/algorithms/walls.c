/* Any algorithm where some axes are exact. Its solver is its own, and only the analysis differs. */
#include "analysis/caveats.h"
#include "analysis/in_time/quantities.h"
#include "analysis/walls/in_time.h"
#include "analysis/walls/quantities.h"
#include "analysis/walls/waveform.h"
#include "jobs/algorithms/frozen.h"

enum { LARGEST_INTERIOR_BLOCK = 256, LARGEST_FROZEN_BLOCK = 16 };

/* A factor is much worse than the interior's if it takes so many times the cycles, and is larger by so much. */
static const double MORE_CYCLES = 1.3, LARGER = 0.03;

static const algorithm *base_of(const sama_problem *problem) {
  return problem_coarsens_time(problem) ? &coarsening_in_time : &waveform_relaxation;
}

static walled_maker *maker_of(const method *m) {
  return problem_coarsens_time(m->problem) ? walled_in_time : walled_waveform;
}

static sama_status grids(const sama_problem *problem, bool measured, int *count, report *trouble) {
  return base_of(problem)->grids(problem, measured, count, trouble);
}

static sama_status fits(const sama_problem *problem, bool measured, report *trouble) {
  return measured || problem_coarsens_time(problem) ? base_of(problem)->fits(problem, measured, trouble) : SAMA_OK;
}

/* Beside a measurement it has all the solver's grids. */
static sama_status predicted(sama_problem *problem, bool measured, int *levels, report *trouble) {
  const sama_status status = base_of(problem)->predicted(problem, measured, levels, trouble);
  *levels = problem->solver_levels ? problem->solver_levels : *levels;
  return status;
}

static sama_status admits_in_time(const method *m, const quantity *wanted, report *trouble) {
  sama_problem problem;
  method interior;
  sama_status status = frozen_interior(m, m->level_count, &problem, &interior, trouble);
  status = status == SAMA_OK
               ? in_time_admits(&interior, wanted->kind == EIGENVALUES ? &(quantity){RHO, 0, "rho"} : wanted, trouble)
               : status;
  method_free(&interior);
  if (status == SAMA_OK && (time_is_exponential(&problem.time) || time_is_exponential(problem_coarse_time(&problem)))) {
    return BAD_INPUT(trouble, "between walls there is no exponential; use radau3 in place of exact");
  }
  return status == SAMA_OK && wanted->kind == RHO_LONG && kernel_splits(m->kernel) &&
                 (problem_collocates(&problem) || time_is_imex(problem_coarse_time(&problem)))
             ? BAD_INPUT(trouble,
                         "between walls rho_long needs a coarsest step without an explicit part; use rate_1 or cycles")
             : status;
}

static sama_status admits(const method *m, const quantity *wanted, report *trouble) {
  const bool in_time = problem_coarsens_time(m->problem);
  if (!in_time && (quantity_is_count(wanted) || wanted->kind == ELLIPTICITY ||
                   (wanted->kind == HISTORY && analysis_iterates_history(m->problem, m->level_count)))) {
    return analysis_admits(m, wanted, trouble);
  }
  const sama_status status = in_time ? admits_in_time(m, wanted, trouble) : quantity_admits_method(m, wanted, trouble);
  return status == SAMA_OK ? walled_admits(m, wanted, trouble) : status;
}

static void warn(const method *m, report *warnings) {
  sama_problem problem;
  method interior;
  report ignored;
  if (frozen_interior(m, m->level_count, &problem, &interior, &ignored) == SAMA_OK && base_of(&problem)->warn) {
    base_of(&problem)->warn(&interior, warnings);
  }
  method_free(&interior);
}

static sama_status interior_value(const method *m, int level_count, const quantity *wanted, maximum *result,
                                  report *notes) {
  sama_problem problem;
  method interior;
  sama_status status = frozen_interior(m, level_count, &problem, &interior, notes);
  status = status == SAMA_OK ? frozen_value(base_of(&problem), &interior, wanted, 0, result, notes) : status;
  method_free(&interior);
  return status;
}

/* Those that hold at least half as much as the one that holds most. */
static const char *name_sides(const error_profile *p, pool *memory) {
  double most = 0;
  for (int side = 0; side < SIDES; ++side) {
    most = fmax(most, p->side_shares[side]);
  }
  const char *names = "";
  for (int side = 0; side < SIDES; ++side) {
    names = most > 0 && p->side_shares[side] >= most / 2
                ? pool_format(memory, "%s%s%s", names, names[0] ? ", " : "", SIDE_NAMES[side])
                : names;
  }
  return names;
}

/* Where the slowest error comes from, as the end of a sentence. */
static const char *name_origin(const method *m, const error_profile *p, pool *memory) {
  const char *sides = name_sides(p, memory), *place = "";
  for (int axis = 0; axis < 3; ++axis) {
    place = p->counts[axis]
                ? pool_format(memory, "%s%s%c = %.2g", place, place[0] ? ", " : "", 'x' + axis, p->origin[axis])
                : place;
  }
  if (p->lies_at_wall) {
    return pool_format(memory, "arises at the side%s %s", strchr(sides, ',') ? "s" : "", sides);
  }
  return kernel_varies(m->kernel, ANY_AXIS) || !sides[0]
             ? pool_format(memory, "arises near %s", place)
             : pool_format(memory, "spreads over the domain, and leans towards %s", sides);
}

static void compare_with_interior(const method *m, const maximum *rho, const error_profile *p, pool *memory,
                                  report *notes) {
  int levels = m->level_count;
  const int largest = kernel_varies(m->kernel, ANY_AXIS) ? LARGEST_FROZEN_BLOCK : LARGEST_INTERIOR_BLOCK;
  while (levels > 2 && plan_cycle_rows(m->kernel, levels) > largest) {
    --levels;
  }
  maximum inside = {0};
  report ignored = {""};
  const double value = rho->value - rho->doubt;
  if (!(value > LARGER) || interior_value(m, levels, &(quantity){RHO, 0, "rho"}, &inside, &ignored) != SAMA_OK ||
      value < inside.value + LARGER || (value < 1 ? log(inside.value) / log(value) < MORE_CYCLES : inside.value >= 1)) {
    return;
  }
  report_note(notes, "rho is much worse than the %.3g of the interior%s: the slowest error %s (--plot draws it)",
              inside.value, levels < m->level_count ? pool_format(memory, " on %d grids", levels) : "",
              name_origin(m, p, memory));
}

/* On the circle itself, no pole inside it shows. The interior has those of an unstable scheme. */
static sama_status find_long_radius(const method *m, const quantity *wanted, maximum *result, report *notes) {
  const bool in_time = problem_coarsens_time(m->problem);
  maximum other = {0};
  report own = {""};
  if ((!in_time || problem_collocates(m->problem) || !time_is_one_step(problem_coarse_time(m->problem)) ||
       time_may_be_unstable(problem_coarse_time(m->problem))) &&
      interior_value(m, in_time ? m->level_count : min_int(m->level_count, 2), wanted, &other, &own) == SAMA_OK &&
      isinf(other.value) && other.growth == BOUNDED) {
    *result = (maximum){.value = INFINITY};
    report_note(notes, "%s", own.text);
    return SAMA_OK;
  }
  const sama_status status = walled_value(m, maker_of(m), wanted, result, NULL, notes);
  if (status == SAMA_OK && !in_time &&
      walled_value(m, maker_of(m), &(quantity){RHO, 0, "rho"}, &other, NULL, &own) == SAMA_OK &&
      other.value > result->value) {
    *result = other;
  }
  return status;
}

static sama_status value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  *result = (maximum){.value = NAN};
  sama_status status = admits(m, wanted, notes);
  if (status != SAMA_OK || quantity_is_count(wanted)) {
    return status == SAMA_OK ? analysis_value(m, wanted, flags, result, notes) : status;
  }
  if (wanted->kind == ELLIPTICITY) {
    report_note(notes, "ellipticity is that of the interior's symbol, with or without walls");
    return interior_value(m, m->level_count, wanted, result, notes);
  }
  if (wanted->kind == RHO_LONG && !time_is_steady(&m->time.choice)) {
    return find_long_radius(m, wanted, result, notes);
  }
  pool memory = {0};
  error_profile own = {.memory = &memory}, *profile = m->known_profile ? m->known_profile : &own;
  status = walled_value(m, maker_of(m), wanted, result, profile, notes);
  if (status == SAMA_OK && wanted->kind == RHO && !m->problem->unconfirmed && !problem_coarsens_time(m->problem)) {
    compare_with_interior(m, result, profile, &memory, notes);
  }
  pool_free(&memory);
  return status;
}

static void caveats(const method *m, const quantity *wanted, const maximum *result, report *notes) {
  caveats_note_growth(m, wanted, result,
                      problem_coarsens_time(m->problem) ? "system of a step" : "smoother or the coarse system", notes);
}

static double work(const method *m) { return base_of(m->problem)->work(m); }

static sama_status map(const method *m, const quantity *wanted, frequency_map *values, report *trouble) {
  return walled_map(m, maker_of(m), wanted, values, trouble);
}

static int block_rows(const method *m) { return walled_block_rows(m, maker_of(m)); }

static sama_status blocks(const method *m, const double *theta, int count, cdouble *values, report *trouble) {
  return walled_blocks(m, maker_of(m), theta, count, values, trouble);
}

static sama_status eigenvalues(const method *m, precision how, cdouble *values, report *trouble) {
  return walled_eigenvalues(m, maker_of(m), how, values, trouble);
}

static sama_status spectrum(const method *m, int room, cdouble *values, int *count, report *trouble) {
  return walled_spectrum(m, maker_of(m), room, values, count, trouble);
}

static sama_status measure(const sama_problem *problem, iteration_history *history, layout *used, report *notes) {
  return base_of(problem)->measure(problem, history, used, notes);
}

static sama_status solve(const sama_problem *problem, solver_data data, double *solution, int *cycles,
                         report *trouble) {
  return base_of(problem)->solve(problem, data, solution, cycles, trouble);
}

const algorithm between_walls = {.grids = grids,
                                 .fits = fits,
                                 .predicted = predicted,
                                 .admits = admits,
                                 .warn = warn,
                                 .value = value,
                                 .caveats = caveats,
                                 .work = work,
                                 .map = map,
                                 .block_rows = block_rows,
                                 .blocks = blocks,
                                 .precise_eigenvalues = eigenvalues,
                                 .spectrum = spectrum,
                                 .measure = measure,
                                 .solve = solve};
