#include "analysis/counts/typical_count.h"

#include "analysis/chebyshev_interval.h"
#include "analysis/counts/modes.h"
#include "analysis/counts/sines.h"
#include "analysis/harmonics/applied.h"
#include "analysis/harmonics/compile.h"
#include "analysis/walls/count.h"
#include "base/team.h"
#include "method/properties.h"

enum {
  VALUES_A_TASK = 1 << 12,
  FEWEST_VALUES_FOR_THREADS = 1 << 14,
  FEWEST_SINES = 1 << 15, /* below which families, with their more numerous phases, stand for noise better */
  MANY_ITERATIONS = 30    /* past which a Krylov method resolves single eigenvalues */
};

static const double STRONG_CONVECTION = 0.5; /* times the cells: a Peclet number of about 5 */

/* A vector has the coefficients of one family after those of another. */
typedef struct coefficients {
  method own; /* unless the given one has the levels */
  const method *method;
  layout layout;
  plan plan;
  mode_set modes;
  bool on_sines; /* then these take the place of all but the layout */
  sine_space sines;
  int threads, length; /* the second of one family */
  applied_work *works;
  cdouble *values;
  pool memory;
} coefficients;

/* Makes the plan, and refuses what would not fit. Finish it in any case. */
static sama_status prepare(coefficients *c, const method *m, method_maker *make, report *trouble) {
  *c = (coefficients){.method = m};
  sama_problem on_grid = problem_on_analysis_grid(m->problem);
  on_grid.values[OPTION_LEVELS] = m->problem->solver_levels ? m->problem->solver_levels : m->level_count;
  sama_status status = iteration_admits(m, trouble);
  status = status == SAMA_OK ? layout_find(&c->layout, &on_grid, false, trouble) : status;
  if (status == SAMA_OK && m->time.stages > 1 && !walled_counts(m->problem)) {
    return BAD_INPUT(trouble, "typical_count needs a time scheme of one stage; measure gives the count for any");
  }
  if (status == SAMA_OK && c->layout.level_count != m->level_count) {
    status = make(&c->own, m->problem, c->layout.level_count, trouble);
    c->method = m = &c->own;
  }
  if (status == SAMA_OK && walled_counts(m->problem)) {
    return walled_count_admits(m, trouble);
  }
  const double cells = status == SAMA_OK ? layout_stored_cells(m->problem, &c->layout, 0, false) : 0;
  c->on_sines = cells >= FEWEST_SINES && sines_serve(m, &c->layout);
  if (c->on_sines) {
    return iteration_admits_size(m, 2 * cells, sines_bytes(m, &c->layout), trouble);
  }
  status = status == SAMA_OK ? plan_make(&c->plan, m, PLAN_PRECONDITIONER, 0, PLAN_ORIGIN, trouble) : status;
  if (status != SAMA_OK) {
    return status;
  }
  const double families = modes_of_grid(&c->plan, &c->layout, false, NULL).count,
               size = 2 * families * c->plan.rows * m->time.steps;
  c->threads = size < FEWEST_VALUES_FOR_THREADS ? 1 : (int)fmin(m->threads, families);
  const double bytes = c->threads * applied_bytes(&c->plan, &m->time) +
                       families * (sizeof(family) + (double)sizeof(cdouble) * m->time.terms * c->plan.value_count);
  return iteration_admits_size(m, size, bytes, trouble);
}

static void finish(coefficients *c) {
  pool_free(&c->memory);
  plan_free(&c->plan);
  sines_finish(&c->sines);
  method_free(&c->own);
}

sama_status typical_count_admits(const method *m, report *trouble) {
  coefficients c;
  const sama_status status = prepare(&c, m, method_settle, trouble);
  finish(&c);
  return status;
}

typedef struct evaluation {
  const coefficients *c;
  block_work *blocks;
  int regular; /* the families before the origin, which takes all lanes of a batch of its own */
} evaluation;

static void evaluate_batch(void *context, int64_t batch, int thread) {
  const evaluation *e = context;
  const int first = min_int((int)batch * SAMA_LANES, e->regular),
            count = max_int(1, min_int(SAMA_LANES, e->regular - first));
  sama_waves at;
  for (int k = 0; k < 3 * SAMA_LANES; ++k) {
    lanes_set(&at.half[k % 3], k / 3, half_wave(e->c->modes.families[first + min_int(k / 3, count - 1)].theta[k % 3]));
  }
  const applied_work *work = &e->c->works[thread];
  applied_evaluate(work, &at, &e->blocks[thread], count, e->c->values + (size_t)first * applied_value_count(work));
}

static sama_status evaluate_symbols(coefficients *c, bool merged, report *trouble) {
  if (c->on_sines) {
    sines_finish(&c->sines);
    return sines_start(&c->sines, c->method, &c->layout, merged, trouble);
  }
  pool_free(&c->memory);
  c->modes = modes_of_grid(&c->plan, &c->layout, merged, &c->memory);
  c->length = c->plan.rows * c->method->time.steps;
  c->works = TAKE(&c->memory, applied_work, c->threads);
  pool scratch = {0};
  evaluation e = {c, TAKE(&scratch, block_work, c->threads), c->modes.count};
  for (int thread = 0; c->works && e.blocks && thread < c->threads; ++thread) {
    applied_work_start(&c->works[thread], &c->plan, &c->method->time, &c->memory);
    block_work_start(&e.blocks[thread], &c->plan, false, &scratch);
  }
  c->values = c->works ? TAKE(&c->memory, cdouble,
                              (size_t)c->modes.count * (size_t)c->method->time.terms * (size_t)c->plan.value_count)
                       : NULL;
  const bool ready = !c->memory.failed && !scratch.failed;
  if (ready) {
    const double *last = c->modes.families[c->modes.count - 1].theta;
    e.regular -= last[0] == 0 && last[1] == 0 && last[2] == 0;
    team_share(c->threads, (e.regular + SAMA_LANES - 1) / SAMA_LANES + c->modes.count - e.regular, evaluate_batch, &e);
  }
  pool_free(&scratch);
  return ready ? SAMA_OK : OUT_OF_MEMORY(trouble);
}

/* The same action on each family. */
typedef struct pass {
  const coefficients *c;
  void (*act)(const struct pass *p, int index, int thread);
  const cdouble *in;
  cdouble *out;
  double noise, constant;
  uint64_t seed;
} pass;

static int families_a_task(const coefficients *c) { return max_int(1, VALUES_A_TASK / c->length); }

static void run_families(void *context, int64_t task, int thread) {
  const pass *p = context;
  const int each = families_a_task(p->c), end = min_int(p->c->modes.count, ((int)task + 1) * each);
  for (int index = (int)task * each; index < end; ++index) {
    p->act(p, index, thread);
  }
}

static void run_pass(pass p) {
  team_share(p.c->threads, (p.c->modes.count - 1) / families_a_task(p.c) + 1, run_families, &p);
}

static void run_on_family(const pass *p, const routine *r, int index, int thread) {
  const coefficients *c = p->c;
  const ptrdiff_t first = (ptrdiff_t)index * c->length;
  applied_run(&c->works[thread], r, c->values + (size_t)index * applied_value_count(c->works), p->in + first,
              p->out + first);
}

static void apply_to_family(const pass *p, int index, int thread) {
  run_on_family(p, &p->c->plan.product, index, thread);
}

static void precondition_family(const pass *p, int index, int thread) {
  const coefficients *c = p->c;
  run_on_family(p, &c->plan.whole, index, thread);
  for (ptrdiff_t first = (ptrdiff_t)index * c->length, at = first; at < first + c->length; at += c->plan.rows) {
    modes_keep_odd(&c->modes, &c->modes.families[index], p->out + at);
  }
}

static void fill_family(const pass *p, int index, int thread) {
  (void)thread;
  const coefficients *c = p->c;
  for (ptrdiff_t first = (ptrdiff_t)index * c->length, at = first; at < first + c->length; at += c->plan.rows) {
    modes_fill(&c->modes, &c->modes.families[index], p->noise, p->constant, p->seed << 32U | (uint64_t)at, p->out + at);
  }
}

static void apply(void *context, const double *in, double *out) {
  run_pass((pass){.c = context, .act = apply_to_family, .in = (const cdouble *)in, .out = (cdouble *)out});
}

static void precondition(void *context, const double *in, double *out) {
  run_pass((pass){.c = context, .act = precondition_family, .in = (const cdouble *)in, .out = (cdouble *)out});
}

static void fill(void *context, double noise, double constant, uint64_t seed, double *out) {
  run_pass((pass){
      .c = context, .act = fill_family, .out = (cdouble *)out, .noise = noise, .constant = constant, .seed = seed});
}

static void note_model(const coefficients *c, const iteration_history *h, report *notes) {
  const method *m = c->method;
  const int cells = c->layout.cells[0][0];
  if (!layout_is_periodic(&c->layout) &&
      operator_convection(method_operator(m), m->levels[0].c, m->time.shift) * cells > STRONG_CONVECTION) {
    report_note(notes, "typical_count is a poor guide with convection: Fourier modes have no outflow, so a solver may "
                       "need far fewer iterations, and measure gives its count");
  } else if (h->count > fmin(MANY_ITERATIONS, volume(c->layout.cells[0]) / 4.0) &&
             problem_krylov(m->problem) != KRYLOV_NONE && !(c->on_sines ? c->sines.even : modes_are_exact(&c->modes))) {
    report_note(notes, "typical_count is rough: so many iterations resolve single eigenvalues, and Fourier modes only "
                       "approach those of this problem, while measure gives the solver's count");
  }
  for (int axis = 0; !c->on_sines && axis < m->kernel->dim && axis < 3; ++axis) {
    if (c->modes.cells[axis] != cells) {
      report_note(notes, "typical_count is for %d cells along %c, since the method repeats after %d",
                  c->modes.cells[axis], 'x' + axis, c->plan.harmonics[0][axis]);
    }
  }
}

static sama_status iterate(coefficients *c, iteration_history *h, report *notes) {
  const sama_problem *problem = c->method->problem;
  const iteration_space families = {
      {2 * c->modes.count * c->length, !problem->kernel->real, apply, precondition, c}, fill, false};
  const iteration_space space = c->on_sines ? sines_space(&c->sines) : families;
  const bool given = problem_has(problem, OPTION_START) || problem->solver_levels;
  const int start = given ? problem_integer(problem, OPTION_START) : START_NOISE;
  const char *name = h->tolerance > 0 ? "typical_count" : "the history";
  return walled_counts(problem) ? walled_count_run(c->method, start, name, h, notes)
                                : iteration_run(c->method, &space, start, name, h, notes);
}

/* Rounding splits the equal eigenvalues of merged families, and in a long run a Krylov method pays for each. So only a
 * short one goes without them. */
sama_status typical_count_run(const method *m, iteration_history *h, double *work, report *notes) {
  coefficients c;
  sama_status status = prepare(&c, m, method_complete, notes);
  const bool on_modes = !walled_counts(m->problem);
  status = status == SAMA_OK && on_modes ? evaluate_symbols(&c, true, notes) : status;
  const int most = h->most;
  const report before = *notes;
  const bool merged = c.modes.merged || c.sines.merged;
  h->most = merged && problem_krylov(m->problem) != KRYLOV_NONE ? min_int(most, MANY_ITERATIONS) : most;
  status = status == SAMA_OK ? iterate(&c, h, notes) : status;
  const bool cut = h->most < most && !h->converged;
  h->most = most;
  if (status == SAMA_OK && cut) {
    *notes = before;
    status = evaluate_symbols(&c, false, notes);
    status = status == SAMA_OK ? iterate(&c, h, notes) : status;
  }
  if (status == SAMA_OK && on_modes) {
    note_model(&c, h, notes);
  }
  if (status == SAMA_OK && work) {
    *work = iteration_work(c.method);
  }
  finish(&c);
  return status;
}
