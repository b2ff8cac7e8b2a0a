/* The one table of options. The library, the command line, --help, the man page and completion all read it. */
#pragma once

#include "base/report.h"

#include <stdbool.h>
#include <string.h>

enum {
  WEIGHTED_SWEEPS = 8,
  MOST_SWEEPS = 64,
  MOST_LEVELS = 24,
  OWN_LEVELS = MOST_LEVELS - 1, /* that have options of their own: all but a coarsest one */
  ALL_LEVELS = 0,               /* the value of --levels all */
  MOST_NODES = 8,
  MOST_CYCLE_INDEX = 64,
  MOST_ITERATIONS = 2000 /* that are counted */
};

typedef enum option_id {
  OPTION_LAMBDA,
  OPTION_TAU,
  OPTION_CFL,
  OPTION_H,
  OPTION_HX,
  OPTION_HY,
  OPTION_HZ,
  OPTION_TIME,
  OPTION_STEPS,
  OPTION_SET,
  OPTION_ALGORITHM,
  OPTION_TIME_COARSEN,
  OPTION_RELAX,
  OPTION_NODES,
  OPTION_SWEEPER,
  OPTION_ALPHA,
  OPTION_COARSE_TIME,
  OPTION_PROCESSORS,
  OPTION_MESSAGE_COST,
  OPTION_SMOOTHER,
  OPTION_POST_SMOOTHER,
  OPTION_PRE,
  OPTION_POST,
  OPTION_OMEGA,
  OPTION_POST_OMEGA,
  OPTION_OMEGA1,
  OPTION_PRE_LEVEL1 = OPTION_OMEGA1 + WEIGHTED_SWEEPS,
  OPTION_POST_LEVEL1 = OPTION_PRE_LEVEL1 + OWN_LEVELS,
  OPTION_OMEGA_LEVEL1 = OPTION_POST_LEVEL1 + OWN_LEVELS,
  OPTION_INTERVAL_MIN = OPTION_OMEGA_LEVEL1 + OWN_LEVELS,
  OPTION_INTERVAL_MAX,
  OPTION_FRACTION_MIN,
  OPTION_FRACTION_MAX,
  OPTION_COARSE,
  OPTION_COARSEN,
  OPTION_RESTRICTION,
  OPTION_PROLONGATION,
  OPTION_RESTRICTION_SCALE,
  OPTION_CORRECTION,
  OPTION_CORRECTION_LEVEL1,
  OPTION_LEVELS = OPTION_CORRECTION_LEVEL1 + OWN_LEVELS,
  OPTION_CYCLE,
  OPTION_KRYLOV,
  OPTION_NORM,
  OPTION_COMPUTE,
  OPTION_TOLERANCE,
  OPTION_SAMPLES,
  OPTION_SAMPLING,
  OPTION_ANALYSIS_CELLS,
  OPTION_THETA,
  OPTION_WALLS,
  OPTION_AT,
  OPTION_CELLS,
  OPTION_BOUNDARY,
  OPTION_ITERATIONS,
  OPTION_SEED,
  OPTION_START,
  OPTION_VARY,
  OPTION_MINIMIZE,
  OPTION_MAXIMIZE,
  OPTION_FORMAT,
  OPTION_PIVOT,
  OPTION_DIGITS,
  OPTION_PLOT,
  OPTION_OUTPUT,
  OPTION_DEPFILE,
  OPTION_THREADS,
  OPTION_COUNT
} option_id;

typedef enum option_kind {
  KIND_REAL,
  KIND_POSITIVE,
  KIND_INTEGER,
  KIND_WORD,     /* one of `words`; its value is the index. --cycle and --krylov also take a number */
  KIND_SCHEME,   /* a time scheme */
  KIND_RELAX,    /* F, FCF, ..; its value counts the Cs */
  KIND_POINT,    /* a frequency or a place */
  KIND_AXES,     /* xz, all or none; its value has a bit for each */
  KIND_BOUNDARY, /* see boundary.h */
  KIND_SHAPE,    /* read by the generator, and fixed in a kernel */
  KIND_PROGRAM   /* read by the command line alone */
} option_kind;

/* The commands, as bits of option_spec.commands. */
enum {
  FOR_ANALYZE = 1,
  FOR_MEASURE = 2,
  FOR_TUNE = 4,
  FOR_REPORT = 8,
  FOR_SHOW = 16,
  FOR_GEN = 32,
  FOR_CHECK = 64,
  FOR_LIST = 128
};

/* The words of --algorithm, --sweeper, --cycle, --sampling and --start, in order. A cycle index n of 3 or more is the
 * kind n + 1. */
enum {
  ALGORITHM_WAVEFORM,
  ALGORITHM_PARAREAL,
  ALGORITHM_MGRIT,
  ALGORITHM_SPACE_TIME,
  ALGORITHM_PARADIAG,
  ALGORITHM_SDC,
  ALGORITHM_MLSDC,
  ALGORITHM_PFASST
};
typedef enum sweeper_kind { SWEEPER_BE, SWEEPER_LU, SWEEPER_JACOBI, SWEEPER_MIN_SR_NS, SWEEPER_MIN_SR_S } sweeper_kind;
typedef enum cycle_kind { CYCLE_V, CYCLE_W, CYCLE_F, CYCLE_ADDITIVE, LAST_CYCLE = MOST_CYCLE_INDEX + 1 } cycle_kind;
enum { SAMPLING_MIDPOINT, SAMPLING_VERTEX };
enum { START_UNIFORM, START_NOISE, START_NOISE_RHS, START_ONE_RHS };

typedef struct option_spec {
  const char *name;
  option_kind kind;
  unsigned commands;
  const char *placeholder;
  const char *help;     /* NULL: described with the option before */
  const char *fallback; /* the default, as --help shows it */
  double value;         /* the default; NaN where it depends on other things */
  double low, high;
  const char *words[9];
} option_spec;

extern const option_spec options[OPTION_COUNT];

static inline bool option_is_numeric(option_id id) { return options[id].kind <= KIND_INTEGER; }

/* Whether it may have a value for each level in time, as in 16x4. */
static inline bool option_is_by_level(option_id id) { return id >= OPTION_TIME_COARSEN && id <= OPTION_NODES; }

/* Whether a list for an option is of numbers and ranges alone; a range may have a factor, as in 2:x2:16. */
static inline bool option_takes_numbers(option_id id, const char *text) {
  return option_is_numeric(id) && !(id == OPTION_LEVELS && strcasestr(text, "all")) &&
         !(option_is_by_level(id) && strpbrk(text, "xX") && !strchr(text, ':'));
}

static inline bool option_is_step(option_id id) { return id <= OPTION_CFL; }

static inline bool option_counts_sweeps(option_id id) {
  return id == OPTION_PRE || id == OPTION_POST || (id >= OPTION_PRE_LEVEL1 && id < OPTION_OMEGA_LEVEL1);
}

/* Whether tune varies it by trying each whole number. */
static inline bool option_is_counted(option_id id) {
  return option_counts_sweeps(id) || id == OPTION_TIME_COARSEN || id == OPTION_NODES || id == OPTION_LEVELS;
}

/* Whether `length` typed letters spell a name, in any letter case, with - or _ between its words. */
bool same_name(const char *typed, size_t length, const char *name);

/* Finds an option by its name or an alias. Where two share a name, the one for the `commands` wins, or else the
 * solver's. */
sama_status option_find(const char *name, unsigned commands, option_id *id, report *trouble);

/* The names of the options and then their aliases, in turn; NULL past the last. */
const char *option_spelling(int index);

/* Finds `typed` among words that end with NULL. */
sama_status word_find(const char *what, const char *typed, const char *const *words, int *index, report *trouble);
