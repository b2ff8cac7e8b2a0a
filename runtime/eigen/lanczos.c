#include "eigen/lanczos.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_ITERATIONS = 3000, FIRST_CHECK = 6, FEWEST_FOR_BISECTION = 60 };

/* Without reorthogonalization it may take more than `size`. */
static int most_iterations(int size) { return min_int(MOST_ITERATIONS, 4 * size + 60); }

void lanczos_start(lanczos *l, int size, pool *memory) {
  const int most = most_iterations(size);
  *l = (lanczos){size,
                 TAKE(memory, cdouble, size),
                 TAKE(memory, cdouble, size),
                 TAKE(memory, cdouble, size),
                 TAKE(memory, double, most),
                 TAKE(memory, double, most),
                 TAKE(memory, double, 5 * most),
                 TAKE(memory, int, 5 * most),
                 0,
                 1};
}

typedef struct ritz {
  double value, gap, residual;
} ritz;

static ritz leading_ritz(lanczos *l, int count) {
  double *values = l->scratch, *work = l->scratch + count;
  int found = count, blocks = 0;
  if (count <= FEWEST_FOR_BISECTION) {
    memcpy(values, l->diagonal, sizeof *values * (size_t)count);
    memcpy(work, l->beside, sizeof *work * (size_t)count);
  }
  if (count <= FEWEST_FOR_BISECTION
          ? LAPACKE_dsterf_work(count, values, work) != 0
          : LAPACKE_dstebz_work('I', 'E', count, 0, 0, count - 1, count, 1e-13 * l->diagonal[0], l->diagonal, l->beside,
                                &found, &blocks, values, l->indices, l->indices + count, work,
                                l->indices + 2 * count) != 0 ||
                found < 2) {
    return (ritz){NAN, NAN, NAN};
  }
  /* The eigenvector, from its last entry back, which is the direction in which it grows. */
  const double value = values[found - 1];
  double entry = 1, later = 0, squares = 1;
  for (int k = count - 1; k > 0 && squares < 1e40; --k) {
    const double earlier = ((value - l->diagonal[k]) * entry - l->beside[k] * later) / l->beside[k - 1];
    later = entry;
    entry = earlier;
    squares += entry * entry;
  }
  return (ritz){value, count > 1 ? value - values[found - 2] : 0, l->beside[count - 1] / sqrt(squares)};
}

/* `now` comes in with the length `size`, and leaves as the next vector with its own. */
static void lanczos_step(lanczos *l, linear_map *gram, void *context, int index, double size) {
  double *now = (double *)l->now, *next = (double *)l->before, diagonal = 0, squares = 0;
  const double *image = (const double *)l->image, scale = 1 / size;
  const int count = 2 * l->size;
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    now[k] *= scale;
  }
  gram(context, l->now, l->image);
#pragma omp simd reduction(+ : diagonal)
  for (int k = 0; k < count; ++k) {
    diagonal += now[k] * image[k];
  }
#pragma omp simd reduction(+ : squares)
  for (int k = 0; k < count; ++k) {
    next[k] = image[k] - diagonal * now[k] - size * next[k];
    squares += next[k] * next[k];
  }
  l->before = l->now;
  l->now = (cdouble *)next;
  l->diagonal[index] = diagonal;
  l->beside[index] = sqrt(squares);
}

double lanczos_norm(lanczos *l, linear_map *gram, void *context, double ceiling, double tolerance, bool *settled) {
  double size = 0, earlier = 0, largest = 0;
  for (int k = 0; k < l->size; ++k) {
    size += norm2(l->now[k]);
    l->before[k] = 0;
  }
  size = sqrt(size);
  for (int count = 1, earlier_count = 0, check = FIRST_CHECK;; ++count) {
    lanczos_step(l, gram, context, count - 1, size);
    size = l->beside[count - 1];
    largest = fmax(largest, l->diagonal[count - 1]);
    const bool exhausted = !(size > 1e-9 * largest);
    if (count < check && !exhausted && count < most_iterations(l->size)) {
      continue;
    }
    /* The error is about residual^2 / gap. The Ritz values see no gap inside the crowd, where the k-th value
     * lies k^2 times as far below the ceiling as the first. At worst the error falls as 1 / count. */
    const ritz top = leading_ritz(l, count);
    const double allowed = tolerance * top.value, gap = fmax(fmin(top.gap, 3 * fabs(ceiling - top.value)), allowed);
    const double to_come = (top.value - earlier) * earlier_count / (count - earlier_count);
    *settled =
        exhausted || (earlier_count > 0 && to_come <= allowed && top.residual * top.residual <= allowed * gap / 2);
    /* By Kuczynski and Wozniakowski (1992), the chance that the norm still reaches the limit is then below 1e-5. */
    const double shortfall = l->limit > 0 ? 1 - top.value / (l->limit * l->limit) : 0;
    const bool hopeless =
        shortfall > 0 && sqrt(shortfall) * (2 * count - 1) > log(1.65e5 * sqrt(l->size) / l->randomness);
    if (*settled || hopeless || count == most_iterations(l->size) || isnan(top.value)) {
      return top.value < 0 ? 0 : sqrt(top.value);
    }
    earlier = top.value;
    earlier_count = count;
    check += max_int(2, count / 4);
  }
}
