/* ParaDiag: the system of all steps, preconditioned by the same with alpha times the end fed back to the start. That
 * one is circulant up to a scaling, so a Fourier transform in time parts it into independent systems. */
#include "method/in_time/steps/bdf2.h"
#include "method/in_time/steps/runge_kutta.h"
#include "method/in_time/time_cycle.h"

static const double BDF2[] = {1.5, -2, 0.5};

/* The values that a step starts from. */
static int state_size(const hierarchy *l) { return time_is_bdf2(&l->problem->time) ? 2 : 1; }

static sama_status shape(hierarchy *l, report *trouble) {
  const time_choice *scheme = &l->problem->time;
  char name[48];
  time_describe(scheme, name);
  l->levels->factor = l->levels->stages = 1;
  l->levels->solves = runge_kutta_solves(scheme);
  l->levels->may_amplify = time_may_be_unstable(scheme);
  l->period = l->steps;
  l->block_stages = state_size(l);
  return !time_is_one_step(scheme) && !time_is_bdf2(scheme)
             ? BAD_INPUT(trouble,
                         "paradiag needs a one-step scheme or bdf2, and %s looks further back; use bdf2 or radau2",
                         name)
         : l->steps < state_size(l) ? BAD_INPUT(trouble, "paradiag with bdf2 needs at least --steps 2")
                                    : SAMA_OK;
}

/* The inverse of K(z), on the real and the imaginary part of frequency k. */
static point_formula of_frequency(const hierarchy *l, int k, pool *memory) {
  const cdouble turn = 2 * k == l->steps ? -1 : cexp(CMPLX(0, -2 * M_PI * k / l->steps));
  const cdouble z = pow(problem_value(l->problem, OPTION_ALPHA), 1.0 / l->steps) * turn;
  if (state_size(l) == 1) {
    const point_formula step =
        runge_kutta_step(&l->problem->time, l->levels->explicit_part, 1, BY_STAGE_VALUES, memory);
    return formula_resolvent(&step, z, memory);
  }
  point_formula f = formula_of_stages(2, 2, 1, true, memory);
  formula_add_complex(&f, BY_MASS, 0, 0, BDF2[0] + z * (BDF2[1] + z * BDF2[2]));
  formula_add_complex(&f, BY_STIFFNESS, 0, 0, 1);
  formula_add_complex(&f, BY_IDENTITY, 0, 1, 1);
  return f;
}

/* OWN_STEP is a term of BDF2. The transfers put a value into a state, and take the last one out. */
static point_formula formula(const hierarchy *l, int level, point_operator what, int index, pool *memory) {
  const int size = state_size(l);
  if (what == STEP) {
    return size == 2 ? bdf2_single_step(memory)
                     : runge_kutta_step(&l->problem->time, l->levels[level].explicit_part, 1, (step_form)index, memory);
  }
  if (what == SOLVE || what == WRAP || what == CIRCULANT_SOLVE) {
    return what == SOLVE ? of_frequency(l, index, memory) : formula_identity(size, memory);
  }
  point_formula f = what == OWN_STEP   ? formula_of_stages(1, 1, 1, false, memory)
                    : what == RESTRICT ? formula_take(0, 1, size, 1, memory)
                                       : formula_take(0, size, 1, 1, memory);
  if (what == OWN_STEP) {
    formula_add_right(&f, BY_MASS, 0, 0, BDF2[index]);
    formula_add_right(&f, BY_STIFFNESS, 0, 0, index == 0);
  } else {
    formula_add_result(&f, what == RESTRICT ? index : 0, what == RESTRICT ? 0 : size - 1, 1);
  }
  return f;
}

/* The two systems differ only in the corner. So the new error steps on from the start -alpha e / (I - X), where e is
 * the state at the end and X is alpha times all steps. The end itself is multiplied by -X / (I - X). */
static void write_for_analysis(time_cycle *t) {
  const int size = state_size(t->hierarchy);
  const double alpha = problem_value(t->hierarchy->problem, OPTION_ALPHA);
  const span u = t->errors, end = span_of_all(0, LINE_RIGHT), states = span_of_all(0, LINE_RESIDUAL),
             start = {states.line, 0, 1};
  t->stages[end.line] = t->stages[states.line] = size;
  time_cycle_operator(t, STEP, 0, THE_STEP);
  if (t->use != ON_ERRORS) {
    t->stages[u.line] = size;
    t->error_count = t->period_errors = 1;
    time_cycle_add(t, end, 0, -1, t->use == ON_PERIOD ? WRAP : COPY, 1, u, 1);
    time_cycle_add(t, u, 0, 1, COPY, 0, end, 1);
    return;
  }
  t->unread_errors = t->steps - size;
  for (int k = 0; k < size; ++k) {
    time_cycle_add(t, end, k > 0, -alpha, size > 1 ? RESTRICT : COPY, k, (span){u.line, t->unread_errors + 1 + k, 1},
                   1);
  }
  time_cycle_add(t, start, 0, 1, WRAP, 0, end, 1);
  time_cycle_march(t, states);
  time_cycle_add(t, u, 0, 1, size > 1 ? PROLONG : COPY, 0, states, t->steps);
}

static void write_for_solver(time_cycle *t) {
  const span u = t->errors, r = span_of_all(0, LINE_RESIDUAL);
  if (state_size(t->hierarchy) == 1) {
    time_cycle_add(t, r, 0, 1, STEP, THE_STEP, (span){u.line, 0, 1}, t->steps);
    time_cycle_add(t, r, 1, -1, COPY, 0, u, t->steps);
  }
  for (int lag = 0; state_size(t->hierarchy) == 2 && lag <= 2; ++lag) {
    time_cycle_add(t, (span){r.line, 1 + lag, 1}, lag > 0, -1, OWN_STEP, lag, u, t->steps - lag);
  }
  time_cycle_add(t, r, 1, 1, COPY, 0, span_of_all(0, LINE_RIGHT), t->use == WITH_RIGHT_SIDE ? t->steps : 0);
  time_cycle_add(t, r, 0, 1, CIRCULANT_SOLVE, 0, r, t->steps);
  time_cycle_add(t, u, 1, 1, COPY, 0, r, t->steps);
}

static void write(time_cycle *t) {
  (t->use >= IN_SOLVER ? write_for_solver : write_for_analysis)(t);
  t->cycle_end = t->count;
}

/* Half of the frequencies are conjugates, and a complex system has twice the unknowns. The residual needs no solve
 * where it is written with B, as real codes do. */
static void count(const hierarchy *l, double processors, time_cost *cost) {
  cost->steps[0] = 2 * ceil((floor(l->steps / 2.0) + 1) / processors);
  cost->messages = 1 + 2 * ceil(log2(fmin(l->steps, processors)));
}

const time_algorithm paradiag_algorithm = {shape, write, formula, count};
