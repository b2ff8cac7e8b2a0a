#include "jobs/output/petsc.h"

#include "method/properties.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

typedef struct counterpart {
  const char *smoother, *options, *remark; /* the options have a space between them, and = before a value */
  bool is_sor;                             /* the weight acts inside the sweep */
} counterpart;

static const char LOCAL[] = "on several processes, this smoother is block Jacobi between them";

static const counterpart COUNTERPARTS[] = {
    {"jacobi", "pc_type=jacobi", NULL, false},
    {"collective-jacobi", "pc_type=pbjacobi", "the matrix needs the unknowns of a cell as its block size", false},
    {"gs", "pc_type=sor pc_sor_local_forward", LOCAL, true},
    {"gs-backward", "pc_type=sor pc_sor_local_backward", LOCAL, true},
    {"gs-symmetric", "pc_type=sor pc_sor_local_symmetric", LOCAL, true},
    {"ilu", "pc_type=bjacobi sub_pc_type=ilu", LOCAL, false},
    {"block-jacobi:", "pc_type=asm pc_asm_type=basic sub_pc_type=lu", NULL, false},
    {"schwarz:", "pc_type=asm pc_asm_type=basic sub_pc_type=lu", NULL, false},
    {"ras:", "pc_type=asm pc_asm_type=restrict sub_pc_type=lu", NULL, false},
    {"bddc-dirichlet:", "pc_type=bddc pc_bddc_use_edges=false pc_bddc_use_faces=false",
     "BDDC needs a MATIS with one subdomain on each process", false},
};

typedef struct writer {
  FILE *out;
  const method *method;
  pool memory;
  int said_count;
  const char *said[32];
} writer;

/* Each comment stands once. */
__attribute__((format(printf, 2, 3))) static void comment(writer *w, const char *format, ...) {
  char text[300];
  va_list values;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  for (int k = 0; k < w->said_count; ++k) {
    if (strcmp(w->said[k], text) == 0) {
      return;
    }
  }
  fprintf(w->out, "# %s\n", text);
  if (w->said_count < (int)(sizeof w->said / sizeof *w->said)) {
    w->said[w->said_count++] = pool_format(&w->memory, "%s", text);
  }
}

static void write_options(const writer *w, const char *prefix, const char *list) {
  for (size_t length = 0; *list; list += length + (list[length] != 0)) {
    length = strcspn(list, " ");
    const size_t name = strcspn(list, " =");
    fprintf(w->out, "-%s%.*s%s%.*s\n", prefix, (int)name, list, name < length ? " " : "",
            name < length ? (int)(length - name - 1) : 0, list + name + 1);
  }
}

static const char *bundled_name(const writer *w, const sama_smoother *smoother) {
  return w->method->kernel->version >= 3 ? smoother->bundled : NULL;
}

static const counterpart *counterpart_of(const char *name) {
  for (size_t k = 0; name && k < sizeof COUNTERPARTS / sizeof *COUNTERPARTS; ++k) {
    const char *own = COUNTERPARTS[k].smoother;
    if (strncmp(own, name, strlen(own) + !strchr(own, ':')) == 0) {
      return &COUNTERPARTS[k];
    }
  }
  return NULL;
}

/* The PC of a sweep, with its weight if that acts inside; NULL if there is none. */
static const char *sweep_pc(writer *w, const sweep *s, double *scale) {
  const char *name = bundled_name(w, s->smoother);
  const counterpart *known = counterpart_of(name);
  if (!known) {
    comment(w, "no counterpart: the smoother %s, which needs a PCSHELL%s", s->smoother->name,
            w->method->kernel->version < 3 ? "; this kernel is too old to tell, so generate it again" : "");
    return NULL;
  }
  if (known->remark) {
    comment(w, "%s", known->remark);
  }
  const bool inside = known->is_sor && s->smoother->schedule == SAMA_GIVEN_WEIGHTS;
  *scale = inside ? 1 : s->omega;
  if (strstr(known->options, "=asm")) {
    const char *box = strchr(name, ':') + 1, *overlap = strchr(box, '+');
    comment(
        w,
        "give PCASMSetLocalSubdomains the boxes of %s: PETSc's own are one a process, grown along the matrix's graph",
        box);
    return pool_format(&w->memory, "%s pc_asm_overlap=%ld", known->options, overlap ? strtol(overlap, NULL, 10) : 0);
  }
  return pool_format(&w->memory, inside ? "%s pc_sor_omega=%.12g" : "%s", known->options, s->omega);
}

/* The KSP and PC of `count` sweeps on a level. */
static const char *smoother_options(writer *w, const method_level *level, const sweep *sweeps, int count) {
  if (count == 0) {
    return "ksp_type=richardson ksp_max_it=0 pc_type=none";
  }
  const sama_schedule schedule = sweeps->smoother->schedule;
  double scale = 1;
  const char *pc = sweep_pc(w, sweeps, &scale);
  for (int k = 1; k < count; ++k) {
    if (sweeps[k].smoother != sweeps->smoother ||
        (schedule == SAMA_GIVEN_WEIGHTS && sweeps[k].omega != sweeps->omega)) {
      comment(w, "no counterpart: successive sweeps that differ; the options repeat the first");
    }
  }
  if (schedule > SAMA_CHEBYSHEV_FIRST) {
    comment(w, "Chebyshev of the fourth kind needs PETSc 3.20; an older one takes the first kind");
  }
  const char *ksp = schedule == SAMA_GIVEN_WEIGHTS
                        ? pool_format(&w->memory, "ksp_type=richardson ksp_richardson_scale=%.12g", scale)
                        : pool_format(&w->memory, "ksp_type=chebyshev ksp_chebyshev_eigenvalues=%.6g,%.6g%s",
                                      schedule == SAMA_CHEBYSHEV_FIRST ? level->interval[0] : level->interval[1] / 10,
                                      level->interval[1],
                                      schedule == SAMA_CHEBYSHEV_FIRST    ? ""
                                      : schedule == SAMA_CHEBYSHEV_FOURTH ? " ksp_chebyshev_kind=fourth"
                                                                          : " ksp_chebyshev_kind=opt_fourth");
  return pool_format(&w->memory, "%s ksp_max_it=%d %s", ksp, count, pc ? pc : "pc_type=shell");
}

/* PETSc counts the levels from the coarsest. */
static void write_smoothers(writer *w) {
  const method *m = w->method;
  const int smoothed = method_smoothed(m);
  const char *lists[MOST_LEVELS][2] = {{NULL}};
  bool alike = true, distinct = false;
  for (int k = 0; k < smoothed; ++k) {
    const method_level *level = &m->levels[k];
    const bool joined = cycle_joins_sweeps(&m->cycle);
    const int before = joined ? level_sweeps(level) : level->sweep_counts[0];
    lists[k][0] = smoother_options(w, level, level->sweeps, before);
    lists[k][1] = joined ? lists[k][0] : smoother_options(w, level, level->sweeps + before, level->sweep_counts[1]);
    if (joined && level->sweep_counts[0] && level->sweep_counts[1] && level->sweeps->smoother->schedule) {
      comment(w, "no counterpart: two polynomials in a row; the options give one of their joint degree");
    }
    distinct = distinct || strcmp(lists[k][0], lists[k][1]) != 0;
    alike = alike && strcmp(lists[k][0], lists[0][0]) == 0 && strcmp(lists[k][1], lists[0][1]) == 0;
  }
  write_options(w, "", distinct ? "pc_mg_distinct_smoothup" : "");
  for (int k = 0; k < (alike ? 1 : smoothed); ++k) {
    const char *prefix = alike ? "mg_levels_" : pool_format(&w->memory, "mg_levels_%d_", m->level_count - 1 - k);
    write_options(w, prefix, lists[k][0]);
    write_options(w, pool_format(&w->memory, "%sup_", prefix), distinct ? lists[k][1] : "");
  }
}

static void write_cycle(writer *w) {
  const method *m = w->method;
  const cycle_kind kind = m->cycle.kind;
  const sama_setting *coarse = setting_find(m->kernel->choices, "coarse");
  const bool galerkin = coarse && strcmp(coarse->value, "galerkin") == 0;
  char word[32];
  if (kind != CYCLE_ADDITIVE && m->level_count > 2 && kind != CYCLE_V && kind != CYCLE_W) {
    comment(w, "no counterpart: --cycle %s; the options give a W-cycle",
            problem_describe(m->problem, OPTION_CYCLE, word));
  }
  for (int k = 0; k + 1 < m->level_count; ++k) {
    if (m->levels[k].correction != 1) {
      comment(w, "no counterpart: a weight on the correction; multiply the interpolation by it%s",
              galerkin ? ", and form the coarse operators without it" : ", and not the restriction");
    }
    if (!level_has_linear_transfers(m->levels[k].shape, m->levels[k].c, m->kernel->dim)) {
      comment(w, "the transfers are not those of a DMDA on nodes; give them to PCMGSetInterpolation and "
                 "PCMGSetRestriction, as `sama show` prints them");
    }
  }
  if (!galerkin) {
    comment(w, "each level needs its own operator, as from KSPSetComputeOperators; multiply its rows by the cell's "
               "volume if the restriction is the transposed interpolation");
  }
  fprintf(w->out, "-pc_mg_type %s\n", kind == CYCLE_ADDITIVE ? "additive" : "multiplicative");
  write_options(w, "pc_mg_", kind == CYCLE_ADDITIVE ? "" : kind == CYCLE_V ? "cycle_type=v" : "cycle_type=w");
  write_options(w, "pc_mg_", galerkin ? (kernel_solved(m->kernel) ? "galerkin=pmat" : "galerkin=both") : "");
}

static void write_krylov(writer *w) {
  static const char *const TYPES[] = {"richardson", "cg", "minres", "gmres"};
  const sama_problem *problem = w->method->problem;
  const krylov_kind kind = problem_krylov(problem);
  const norm_kind norm = problem_norm(problem);
  const bool natural = norm == NORM_ENERGY && kind == KRYLOV_CG,
             unpreconditioned = kind == KRYLOV_GMRES || (norm == NORM_RESIDUAL && kind != KRYLOV_MINRES);
  if (norm != NORM_RESIDUAL || kind == KRYLOV_MINRES) {
    comment(w, "no counterpart: the %s norm%s; the options take the nearest, so the count may differ",
            options[OPTION_NORM].words[norm], norm == NORM_RESIDUAL ? " in MINRES" : "");
  }
  fprintf(w->out, "-ksp_type %s\n", TYPES[kind]);
  if (kind == KRYLOV_GMRES) {
    fprintf(w->out, "-ksp_pc_side right\n-ksp_gmres_restart %d\n-ksp_gmres_cgs_refinement_type refine_ifneeded\n",
            problem->restart ? problem->restart : MOST_ITERATIONS);
  }
  fprintf(w->out, "-ksp_norm_type %s\n-ksp_rtol %.12g\n-ksp_max_it %d\n",
          natural            ? "natural"
          : unpreconditioned ? "unpreconditioned"
                             : "preconditioned",
          problem_value(problem, OPTION_TOLERANCE), MOST_ITERATIONS);
}

sama_status petsc_admits(const sama_problem *problem, report *trouble) {
  return problem_coarsens_time(problem)
             ? BAD_INPUT(trouble, "PETSc has no counterpart of --algorithm %s", problem_word(problem, OPTION_ALGORITHM))
             : SAMA_OK;
}

void petsc_write(FILE *out, const method *m) {
  writer w = {.out = out, .method = m};
  if (!time_is_steady(&m->time.choice) && m->time.steps > 1) {
    comment(&w, "no counterpart: waveform relaxation; the options solve one time step, whose count --steps 1 gives");
  }
  write_krylov(&w);
  if (kernel_solved(m->kernel)) {
    comment(&w, "the file's preconditioner is the second matrix of KSPSetOperators");
    write_options(&w, "", "pc_use_amat=false");
  }
  const sweep *first = m->levels[0].sweeps;
  if (m->level_count == 1 && method_sweeps(m) == 1 && first->smoother->schedule == SAMA_GIVEN_WEIGHTS) {
    double scale = 1;
    const char *pc = sweep_pc(&w, first, &scale);
    write_options(&w, "", pc ? pc : "pc_type=shell");
    if (problem_krylov(m->problem) == KRYLOV_NONE) {
      fprintf(out, "-ksp_richardson_scale %.12g\n", scale);
    }
  } else {
    fprintf(out, "-pc_type mg\n-pc_mg_levels %d\n", m->level_count);
    if (m->level_count > 1) {
      write_cycle(&w);
    }
    write_smoothers(&w);
  }
  pool_free(&w.memory);
}
