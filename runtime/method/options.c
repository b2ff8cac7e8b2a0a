#include "method/options.h"

#include <math.h>
#include <string.h>

enum {
  NUMERIC = FOR_ANALYZE | FOR_MEASURE | FOR_TUNE | FOR_REPORT,
  ANALYSIS = FOR_ANALYZE | FOR_TUNE,
  SOLVER = FOR_MEASURE | FOR_REPORT,
  SHAPE = NUMERIC | FOR_SHOW | FOR_GEN | FOR_CHECK,
  ROWS = FOR_ANALYZE | FOR_MEASURE | FOR_TUNE
};

/* clang-format off */
#define WEIGHT(name, help) {name, KIND_REAL, NUMERIC, "W", help, "--omega", NAN, -1e6, 1e6, {NULL}}
#define SWEEPS(name, help, fallback) {name, KIND_INTEGER, NUMERIC, "N", help, fallback, NAN, 0, MOST_SWEEPS, {NULL}}
#define WIDTH(name, help) {name, KIND_POSITIVE, NUMERIC, "H", help, "--h", NAN, 1e-12, 1e12, {NULL}}
#define CORRECTION(name, help, fallback) {name, KIND_REAL, NUMERIC, "W", help, fallback, NAN, -1e6, 1e6, {NULL}}
#define LEVEL_WEIGHT(name, help, fallback) WEIGHT(name, help)
#define LATER_LEVELS(ROW, stem) \
  ROW(stem "2", NULL, NULL), ROW(stem "3", NULL, NULL), ROW(stem "4", NULL, NULL), ROW(stem "5", NULL, NULL), \
  ROW(stem "6", NULL, NULL), ROW(stem "7", NULL, NULL), ROW(stem "8", NULL, NULL), ROW(stem "9", NULL, NULL), \
  ROW(stem "10", NULL, NULL), ROW(stem "11", NULL, NULL), ROW(stem "12", NULL, NULL), ROW(stem "13", NULL, NULL), \
  ROW(stem "14", NULL, NULL), ROW(stem "15", NULL, NULL), ROW(stem "16", NULL, NULL), ROW(stem "17", NULL, NULL), \
  ROW(stem "18", NULL, NULL), ROW(stem "19", NULL, NULL), ROW(stem "20", NULL, NULL), ROW(stem "21", NULL, NULL), \
  ROW(stem "22", NULL, NULL), ROW(stem "23", NULL, NULL)
#define TEXT(name, kind, commands, placeholder, help, fallback) \
  {name, kind, commands, placeholder, help, fallback, NAN, 0, 0, {NULL}}

const option_spec options[OPTION_COUNT] = {
  {"lambda", KIND_POSITIVE, NUMERIC, "X", "tau / h^2", "2^-12:2^12", 1, 1e-30, 1e30, {NULL}},
  {"tau", KIND_POSITIVE, NUMERIC, "X", "the time step, in place of --lambda", NULL, NAN, 1e-30, 1e30, {NULL}},
  {"cfl", KIND_POSITIVE, NUMERIC, "X", "tau / h, in place of --lambda", NULL, NAN, 1e-30, 1e30, {NULL}},
  {"h", KIND_POSITIVE, ANALYSIS, "H", "the fine mesh width", "1/64", 1.0 / 64, 1e-12, 1e12, {NULL}},
  WIDTH("hx", "the width along one axis, for files that use hx, hy and hz"), WIDTH("hy", NULL), WIDTH("hz", NULL),
  TEXT("time", KIND_SCHEME, NUMERIC, "SCHEME", 
       "cn, be, fe, theta:W, bdf2 to bdf5, radau2, radau3, sdirk2, sdirk3, gauss2, rk4, exact, tableau, l1:ALPHA, imex1, ars222, "
       "semi-lagrangian:P, semi-lagrangian-corrected:P or steady",
       "cn, or steady without a mass"),
  {"steps", KIND_INTEGER, NUMERIC, "M", "time steps", "32", 32, 1, 65536, {NULL}},
  TEXT("set", KIND_PROGRAM, SHAPE, "NAME=VALUES", "a parameter or option of the file; may be repeated", NULL),
  {"algorithm", KIND_WORD, SHAPE, "NAME", "multigrid in space, or a method that is parallel in time", "waveform",
   ALGORITHM_WAVEFORM, 0, 0, {"waveform", "parareal", "mgrit", "space-time", "paradiag", "sdc", "mlsdc", "pfasst"}},
  {"time-coarsen", KIND_INTEGER, NUMERIC, "M", "the coarsening factor in time, or one for each level as in 16x4", "2", 2, 2, 32768, {NULL}},
  {"relax", KIND_RELAX, NUMERIC, "KIND", "MGRIT's relaxation: F, FCF, FCFCF, .., or by level as in FxFCF; --omega weighs C", "FCF", 1, 0, 0, {NULL}},
  {"nodes", KIND_INTEGER, NUMERIC, "M", "SDC's Radau nodes in a step, or those of each level as in 5x3", "3", 3, 1, MOST_NODES, {NULL}},
  {"sweeper", KIND_WORD, NUMERIC, "KIND", "SDC's preconditioner", "lu", SWEEPER_LU, 0, 0,
   {"be", "lu", "jacobi", "min-sr-ns", "min-sr-s"}},
  {"alpha", KIND_POSITIVE, NUMERIC, "X", "ParaDiag's weight of the last step in the first", "0.01", 0.01, 1e-30, 0.9999, {NULL}},
  TEXT("coarse-time", KIND_SCHEME, NUMERIC, "SCHEME", "the scheme on the coarser levels in time", "--time"),
  {"processors", KIND_INTEGER, NUMERIC, "P", "report the speedup over sequential stepping on so many", NULL, 1, 1, 1e9, {NULL}},
  {"message-cost", KIND_REAL, NUMERIC, "X", "the time of one message, in steps", "0", 0, 0, 1e9, {NULL}},
  TEXT("smoother", KIND_SHAPE, SHAPE, "NAME", "one from `sama list`, or from the file", "gs"),
  TEXT("post-smoother", KIND_SHAPE, SHAPE, "NAME", "the smoother after the correction", "--smoother"),
  {"pre", KIND_INTEGER, NUMERIC, "N", "sweeps before the correction", "1; for SDC, 0", 1, 0, MOST_SWEEPS, {NULL}},
  {"post", KIND_INTEGER, NUMERIC, "N", "sweeps after the correction", "1", 1, 0, MOST_SWEEPS, {NULL}},
  {"omega", KIND_REAL, NUMERIC, "W", "the weight of a sweep; with gs, that of SOR", "1", 1, -1e6, 1e6, {NULL}},
  WEIGHT("post-omega", "the weight of the sweeps after the correction"),
  WEIGHT("omega1", "the weight of one sweep, counted through the cycle"), WEIGHT("omega2", NULL),
  WEIGHT("omega3", NULL), WEIGHT("omega4", NULL), WEIGHT("omega5", NULL), WEIGHT("omega6", NULL),
  WEIGHT("omega7", NULL), WEIGHT("omega8", NULL),
  SWEEPS("pre-level1", "the sweeps before the correction on one grid; the finest is 1", "--pre"),
  LATER_LEVELS(SWEEPS, "pre-level"),
  SWEEPS("post-level1", "those after it", "--post"),
  LATER_LEVELS(SWEEPS, "post-level"),
  WEIGHT("omega-level1", "the weight of all sweeps on one grid"),
  LATER_LEVELS(LEVEL_WEIGHT, "omega-level"),
  {"interval-min", KIND_POSITIVE, NUMERIC, "X", "the ends of the eigenvalues of D^-1 K that Chebyshev damps",
   "from the symbol", NAN, 1e-12, 1e12, {NULL}},
  {"interval-max", KIND_POSITIVE, NUMERIC, "X", NULL, "from the symbol", NAN, 1e-12, 1e12, {NULL}},
  {"fraction-min", KIND_POSITIVE, NUMERIC, "X", "the same ends, as multiples of each grid's largest eigenvalue", NULL, NAN,
   1e-12, 1e12, {NULL}},
  {"fraction-max", KIND_POSITIVE, NUMERIC, "X", NULL, NULL, NAN, 1e-12, 1e12, {NULL}},
  {"coarse", KIND_SHAPE, SHAPE, "KIND", "the coarse operator", "direct", NAN, 0, 0, {"direct", "galerkin"}},
  TEXT("coarsen", KIND_SHAPE, SHAPE, "FACTORS", "a coarsening factor, or one for each axis as in 2x1", "2"),
  TEXT("restriction", KIND_SHAPE, SHAPE, "NAME", "a transfer to import in place of the file's", NULL),
  TEXT("prolongation", KIND_SHAPE, SHAPE, "NAME", NULL, NULL),
  {"restriction-scale", KIND_SHAPE, SHAPE, "KIND", "whether the restriction is scaled to fit the coarse rows", "auto", NAN, 0, 0,
   {"auto", "none"}},
  {"correction", KIND_REAL, NUMERIC, "W", "the weight of the coarse-grid correction", "1", 1, -1e6, 1e6, {NULL}},
  CORRECTION("correction-level1", "that of the correction to one grid", "--correction"),
  LATER_LEVELS(CORRECTION, "correction-level"),
  {"levels", KIND_INTEGER, SHAPE, "N|all", "grids, or levels in time; 1 is the smoother alone", "2; for measure, all", NAN, 1, MOST_LEVELS,
   {NULL}},
  {"cycle", KIND_WORD, NUMERIC, "KIND", "the cycle; or its index, such as 3", "W; in time, V", CYCLE_W, 0, 0, {"V", "W", "F", "additive"}},
  {"krylov", KIND_WORD, NUMERIC, "KIND", "what the cycle preconditions; gmres:M restarts after M steps", NULL, NAN, 0, 0,
   {"none", "cg", "minres", "gmres"}},
  {"norm", KIND_WORD, NUMERIC, "KIND", "of rates, histories and counts", "error; with --krylov, residual", NAN, 0, 0,
   {"error", "residual", "energy"}},
  TEXT("compute", KIND_PROGRAM, FOR_ANALYZE | FOR_MEASURE | FOR_REPORT, "NAMES",
       "any of mu, mu_K, rho, rho_long, rate_K, typical_K, cycles, typical_count, typical_work, speedup, history, ellipticity, "
       "condition, eig_min, eig_max, kappa", "those worth their time"),
  {"tolerance", KIND_POSITIVE, NUMERIC, "X", "count the cycles or iterations that reduce the norm by this factor", NULL, 1e-8,
   1e-300, 0.999, {NULL}},
  {"samples", KIND_INTEGER, NUMERIC, "N", "exactly N low frequencies an axis", "search for the supremum", 0, 1,
   1 << 24, {NULL}},
  {"sampling", KIND_WORD, NUMERIC, "KIND", "where the samples lie", "midpoint", SAMPLING_MIDPOINT, 0, 0,
   {"midpoint", "vertex"}},
  {"cells", KIND_INTEGER, ANALYSIS, "N", "N cells an axis: the frequencies of such a periodic grid, and the grid of walls and counts", NULL, NAN, 2, 1 << 24,
   {NULL}},
  TEXT("theta", KIND_POINT, ANALYSIS, "X,Y", "that one frequency, with the eigenvalues there", NULL),
  TEXT("walls", KIND_AXES, NUMERIC, "AXES", "such as y, xz or all: these run between walls, and are exact", "none"),
  TEXT("at", KIND_POINT, NUMERIC, "X,Y", "the place at which varying coefficients are frozen", "the worst"),
  {"cells", KIND_INTEGER, SOLVER, "N", "cells an axis for the solver", "64; in 3D, 16", NAN, 2, 1 << 24, {NULL}},
  {"boundary", KIND_BOUNDARY, NUMERIC, "KIND", "on all sides; or as in top=robin:10 and 'left=periodic bottom=ghost:-2:1/3'",
   "the file's, or dirichlet; on staggered grids, periodic", NAN, 0, 0, {"dirichlet", "neumann", "periodic"}},
  {"iterations", KIND_INTEGER, SOLVER | FOR_ANALYZE, "N", "cycles that the solver runs, or that a history has", "20", 20, 1, 100000, {NULL}},
  {"seed", KIND_INTEGER, SOLVER, "N", "of the solver's random start", "1", 1, 0, 0x1p53, {NULL}},
  {"start", KIND_WORD, NUMERIC, "KIND", "an error in [0, 1) or with a mean of 0; or a right side of noise or of ones",
   "uniform; for analyze and tune, noise", START_UNIFORM, 0, 0, {"uniform", "noise", "noise-rhs", "one-rhs"}},
  TEXT("vary", KIND_PROGRAM, FOR_TUNE, "NAME=LOW:HIGH", "an option or parameter to choose; may be repeated", NULL),
  TEXT("minimize", KIND_PROGRAM, FOR_TUNE, "NAME", "the quantity to make small", "rho; with --krylov, typical_count; for MGRIT, rho_long"),
  TEXT("maximize", KIND_PROGRAM, FOR_TUNE, "NAME", "speedup, which --processors also chooses", NULL),
  TEXT("format", KIND_PROGRAM, ROWS | FOR_SHOW, "KIND", "table, csv, json, latex, markdown or petsc; for show, text or latex", "table"),
  TEXT("pivot", KIND_PROGRAM, FOR_ANALYZE | FOR_MEASURE, "NAME", "spread the values of a swept setting over the columns", NULL),
  TEXT("digits", KIND_PROGRAM, ROWS, "N", "round to N digits after the point, in tables for reading", "6"),
  TEXT("plot", KIND_PROGRAM, ROWS, "FILE", "also draw the result, as .svg, .pdf, .png or .tex (pgfplots)", NULL),
  TEXT("output", KIND_PROGRAM, FOR_GEN | FOR_REPORT | ROWS, "PATH", 
       "or -o: where to write; rows go by the ending, .csv, .json, .md, or with --pivot or --digits .tex, and others are drawn", NULL),
  TEXT("depfile", KIND_PROGRAM, FOR_GEN, "FILE", "write the files that were read, as a rule for make", NULL),
  {"threads", KIND_INTEGER, NUMERIC | FOR_CHECK, "N", "threads", "all cores", NAN, 1, 1024, {NULL}},
};

static const struct {
  const char *name;
  option_id id;
} aliases[] = {
  {"nu1", OPTION_PRE}, {"nu2", OPTION_POST}, {"dt", OPTION_TAU}, {"nt", OPTION_STEPS}, {"tol", OPTION_TOLERANCE},
  {"weight", OPTION_OMEGA}, {"cfactor", OPTION_TIME_COARSEN},
  {"o", OPTION_OUTPUT}, {"analysis-cells", OPTION_ANALYSIS_CELLS}, {NULL, OPTION_COUNT},
};
/* clang-format on */

static int plain_letter(char letter) {
  return letter == '_' ? '-' : letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

bool same_name(const char *typed, size_t length, const char *name) {
  size_t at = 0;
  while (at < length && name[at] && plain_letter(typed[at]) == plain_letter(name[at])) {
    ++at;
  }
  return at == length && !name[at];
}

const char *option_spelling(int index) {
  return index < OPTION_COUNT ? options[index].name : aliases[index - OPTION_COUNT].name;
}

sama_status option_find(const char *name, unsigned commands, option_id *id, report *trouble) {
  const char *names[OPTION_COUNT];
  *id = OPTION_COUNT;
  for (int k = OPTION_COUNT - 1; k >= 0; --k) {
    names[k] = options[k].name;
    const bool preferred = *id == OPTION_COUNT || (options[k].commands & commands);
    *id = preferred && same_name(name, strlen(name), names[k]) ? (option_id)k : *id;
  }
  for (int k = 0; *id == OPTION_COUNT && aliases[k].name; ++k) {
    *id = same_name(name, strlen(name), aliases[k].name) ? aliases[k].id : *id;
  }
  if (*id != OPTION_COUNT) {
    return SAMA_OK;
  }
  report_set(trouble, "unknown option '%.80s'", name);
  report_suggest(trouble, name, names, OPTION_COUNT);
  return SAMA_BAD_INPUT;
}

sama_status word_find(const char *what, const char *typed, const char *const *words, int *index, report *trouble) {
  int count = 0;
  for (; words[count]; ++count) {
    if (same_name(typed, strlen(typed), words[count])) {
      *index = count;
      return SAMA_OK;
    }
  }
  report_set(trouble, "unknown %s '%.80s'", what, typed);
  report_suggest(trouble, typed, words, count);
  return SAMA_BAD_INPUT;
}
