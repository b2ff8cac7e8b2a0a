#include "method/iteration.h"

#include <limits.h>

enum { OWN_VECTORS = 4 };

static const double ASYMMETRY = 1e-9, FINEST_TOLERANCE = 1e-14;
static const char *const NAMES[] = {"the cycle alone", "CG", "MINRES", "GMRES"};

static krylov_run run_of(const sama_problem *problem, int most, double tolerance, double *factors) {
  return (krylov_run){.kind = problem_krylov(problem),
                      .norm = problem_norm(problem),
                      .restart = problem->restart,
                      .most = most,
                      .tolerance = tolerance,
                      .factors = factors};
}

static bool needs_symmetry(krylov_kind kind) { return kind == KRYLOV_CG || kind == KRYLOV_MINRES; }

sama_status iteration_admits(const method *m, report *trouble) {
  const krylov_kind kind = problem_krylov(m->problem);
  if (time_is_steady(&m->time.choice)) {
    return SAMA_OK;
  }
  return needs_symmetry(kind)
             ? BAD_INPUT(
                   trouble,
                   "%s needs a symmetric system, and that of all time steps is not; use --krylov gmres, or --steady",
                   NAMES[kind])
         : problem_norm(m->problem) == NORM_ENERGY
             ? BAD_INPUT(trouble, "the energy norm needs a Hermitian operator, and that of all time steps is not; use "
                                  "another --norm, or --steady")
             : SAMA_OK;
}

sama_status iteration_admits_size(const method *m, double size, double bytes, report *trouble) {
  const krylov_run run = run_of(m->problem, MOST_ITERATIONS, 0, NULL);
  const double vectors = OWN_VECTORS + krylov_vectors(&run, size), available = 0.9 * memory_available();
  const double needed = bytes + sizeof(double) * size * vectors;
  if (needed <= available && size <= INT_MAX) {
    return SAMA_OK;
  }
  const bool basis = run.kind == KRYLOV_GMRES && bytes + 50 * sizeof(double) * size <= available;
  return BAD_INPUT(trouble, "%s would need %.1f GiB of memory, and %.1f GiB are available%s; %s",
                   basis ? "the basis of GMRES" : "the iteration on this grid", needed / 0x1p30, available / 0x1p30,
                   size > INT_MAX ? ", but a vector has more than 2^31 values" : "",
                   basis ? "restart it, as with --krylov gmres:30" : "use fewer cells or steps");
}

sama_status iteration_refuse_right_side(const method *m, report *trouble) {
  return BAD_INPUT(trouble,
                   "%s: the problem is singular and not symmetric, so a given right side has no solution; use --start "
                   "noise, or make a side \"dirichlet\"",
                   kernel_place(m->kernel));
}

/* Compares x^H M y with its transpose. `vectors` has x, y and room for a third. */
static bool is_hermitian(const linear_system *s, vector_map *map, double *const vectors[3]) {
  double products[2], squares = 0;
  for (int k = 0; k < 2; ++k) {
    map(s->context, vectors[k], vectors[2]);
    products[k] = krylov_dot(s, vectors[1 - k], vectors[2]);
    squares += krylov_dot(s, vectors[2], vectors[2]);
  }
  return !(fabs(products[0] - products[1]) > ASYMMETRY * sqrt(squares));
}

static sama_status check_symmetry(const method *m, const iteration_space *space, const krylov_run *run, pool *memory,
                                  report *notes) {
  const linear_system *s = &space->system;
  report why;
  const bool tests_cycle = needs_symmetry(run->kind) && !method_is_self_adjoint(m, &why);
  if (!tests_cycle && (space->hermitian || (!needs_symmetry(run->kind) && run->norm != NORM_ENERGY))) {
    return SAMA_OK;
  }
  double *const vectors[3] = {vector_take(memory, s->size), vector_take(memory, s->size), vector_take(memory, s->size)};
  if (memory->failed) {
    return OUT_OF_MEMORY(notes);
  }
  space->fill(s->context, 1, 0, 1, vectors[0]);
  space->fill(s->context, 1, 0, 2, vectors[1]);
  if (!is_hermitian(s, s->apply, vectors)) {
    return BAD_INPUT(notes, "%s needs a symmetric operator, or a Hermitian one, and that of %s is neither; use %s",
                     needs_symmetry(run->kind) ? NAMES[run->kind] : "the energy norm", m->kernel->name,
                     needs_symmetry(run->kind) ? "--krylov gmres" : "another --norm");
  }
  if (tests_cycle && !is_hermitian(s, s->precondition, vectors)) {
    report_note(
        notes,
        "%s needs a symmetric cycle, and may be slow or fail with this one: use --krylov gmres, or a V or W cycle "
        "with as many sweeps after the correction as before it, and with a smoother that is symmetric "
        "(jacobi, gs-symmetric) or has its adjoint as the --post-smoother (gs-backward)",
        NAMES[run->kind]);
  }
  return SAMA_OK;
}

/* The cause and the remedy. */
static report explain(const krylov_run *run) {
  const char *name = NAMES[run->kind];
  const char *stronger = run->kind == KRYLOV_NONE ? "use a stronger cycle, or --krylov gmres"
                         : run->restart           ? "use a stronger cycle, or restart later"
                                                  : "use a stronger cycle";
  report why;
  switch (run->outcome) {
  case KRYLOV_DIVERGED:
    report_set(&why, "%s diverges, so lower --omega or %s", name, stronger);
    break;
  case KRYLOV_STALLED:
    report_set(&why, "rounding keeps the norm at %.1g of its start, so raise --tolerance", exp(run->log_norm));
    break;
  case KRYLOV_BROKE_DOWN:
    report_set(&why,
               "%s breaks down in iteration %d, since the cycle or the operator is singular: try other --cells, "
               "--levels or sweeps",
               name, run->count + 1);
    break;
  case KRYLOV_INDEFINITE_SYSTEM:
    report_set(&why, "the operator is indefinite, which %s cannot take: use %s",
               run->kind == KRYLOV_CG ? name : "the energy norm",
               run->kind == KRYLOV_CG ? "--krylov gmres or minres" : "another --norm");
    break;
  case KRYLOV_INDEFINITE_PRECONDITIONER:
    report_set(&why,
               "the cycle is indefinite, which %s cannot take: the operator is so too, or a sweep diverges, so use "
               "--krylov gmres, a definite preconditioner or a lower --omega",
               name);
    break;
  default:
    report_set(&why, "%s leaves %.2g of the norm after %d iterations, so %s", name, exp(run->log_norm), run->count,
               stronger);
  }
  return why;
}

/* A recurrence goes on falling where the true residual no longer does. `room` is for one vector. */
static void check_residual(const linear_system *s, const krylov_run *run, double *room, const char *name,
                           report *notes) {
  s->apply(s->context, run->x, room);
  for (int k = 0; k < s->size; ++k) {
    room[k] -= run->b[k];
  }
  const double left = sqrt(krylov_dot(s, room, room) / krylov_dot(s, run->b, run->b));
  if (left > 3 * run->tolerance) {
    report_note(notes, "%s is for the residual that %s updates, and rounding keeps the true one at %.1g", name,
                NAMES[run->kind], left);
  }
}

void iteration_note_rounding(int count, const double *factors, double least, report *notes) {
  double largest = 1;
  for (int k = 0; k < count && factors[k] > 0 && isfinite(factors[k]); largest = fmax(largest, factors[k++])) {
    if (factors[k] < least * largest) {
      report_note(notes,
                  "cycle %d left so little of the error%s that the factors from there on may be those of rounding",
                  k + 1, factors[k] < least ? "" : ", beside the growth in an earlier one,");
      return;
    }
  }
}

/* The error of a given right side takes its solution, which the same method finds first. */
static bool find_solution(const linear_system *s, krylov_run *run, double *solution, pool *memory) {
  krylov_run first = *run;
  first.norm = NORM_RESIDUAL;
  first.most = MOST_ITERATIONS;
  first.factors = TAKE(memory, double, first.most);
  first.tolerance = fmax(FINEST_TOLERANCE, 1e-4 * run->tolerance);
  first.x = solution;
  memory->failed = memory->failed || !krylov_solve(s, &first);
  const bool found = first.outcome == KRYLOV_CONVERGED || first.log_norm < log(fmax(1e-2 * run->tolerance, 1e-11));
  run->solution = solution;
  *run = found ? *run : first;
  return found;
}

sama_status iteration_run(const method *m, const iteration_space *space, int start, const char *name,
                          iteration_history *h, report *notes) {
  const linear_system *s = &space->system;
  krylov_run run = run_of(m->problem, h->most, h->tolerance, h->factors);
  pool memory = {0};
  sama_status status = check_symmetry(m, space, &run, &memory, notes);
  pool_free(&memory);
  double *b = vector_take(&memory, s->size), *solution = vector_take(&memory, s->size);
  run.b = b;
  run.x = run.kind == KRYLOV_NONE ? NULL : vector_take(&memory, s->size);
  bool ready = status == SAMA_OK && !memory.failed;
  if (ready) {
    const double noise = start == START_ONE_RHS ? 0 : sqrt(1.0 / 12);
    space->fill(s->context, noise, start == START_UNIFORM ? 0.5 : start == START_ONE_RHS,
                (uint64_t)problem_value(m->problem, OPTION_SEED), start <= START_NOISE ? solution : b);
  }
  if (ready && start <= START_NOISE) {
    s->apply(s->context, run.solution = solution, b);
  } else if (ready && !(krylov_dot(s, b, b) > 1e-10)) {
    status = BAD_INPUT(notes,
                       "%s: a right side of ones has no solution on a periodic grid, or where no side holds the "
                       "constant fixed; use --start noise-rhs",
                       kernel_place(m->kernel));
  } else if (ready && run.norm != NORM_RESIDUAL) {
    ready = find_solution(s, &run, solution, &memory);
  }
  memory.failed = memory.failed || (ready && status == SAMA_OK && !krylov_solve(s, &run));
  status = status == SAMA_OK && memory.failed ? OUT_OF_MEMORY(notes) : status;
  h->count = ready ? run.count : 0;
  h->converged = ready && run.outcome == KRYLOV_CONVERGED;
  h->log_norm = run.log_norm;
  if (status == SAMA_OK && h->converged && h->tolerance > 0 && run.x && run.norm == NORM_RESIDUAL) {
    check_residual(s, &run, solution, name, notes);
  } else if (status == SAMA_OK && !h->converged && (!ready || h->tolerance > 0 || h->count < h->most)) {
    report_note(notes, "%s %s: %s%s", name, h->tolerance > 0 ? "is infinite" : "ends early",
                ready ? "" : "the error needs the solution, and on the way there ", explain(&run).text);
  }
  pool_free(&memory);
  return status;
}

sama_status iteration_solve(const method *m, const iteration_space *space, const double *b, double *x, int *count,
                            report *trouble) {
  double factors[MOST_ITERATIONS];
  krylov_run run = run_of(m->problem, MOST_ITERATIONS, problem_value(m->problem, OPTION_TOLERANCE), factors);
  run.norm = NORM_RESIDUAL;
  run.b = b;
  run.x = x;
  pool memory = {0};
  sama_status status = check_symmetry(m, space, &run, &memory, trouble);
  pool_free(&memory);
  status = status == SAMA_OK && !krylov_solve(&space->system, &run) ? OUT_OF_MEMORY(trouble) : status;
  *count += run.count;
  return status != SAMA_OK || run.outcome == KRYLOV_CONVERGED ? status
                                                              : REPORT(trouble, SAMA_FAILED, "%s", explain(&run).text);
}

double iteration_work(const method *m) {
  return method_cycle_work(m) + (problem_krylov(m->problem) != KRYLOV_NONE || kernel_solved(m->kernel));
}
