/* The loop in which the precise route spends most of its time. */
#include "base/vector.h"
#include "numerics/precise/loops.h"

#ifdef __FMA__
/* Two complex numbers: both real parts, and then both imaginary ones. The operations are those of number.h. */
typedef struct pair {
  __m256d hi, lo;
} pair;

SPECIALIZED pair pair_at(const cdd *x) {
  const __m256d first = _mm256_loadu_pd(&x[0].re.hi), second = _mm256_loadu_pd(&x[1].re.hi);
  return (pair){_mm256_unpacklo_pd(first, second), _mm256_unpackhi_pd(first, second)};
}

SPECIALIZED pair pair_sum(__m256d a, __m256d b) {
  const __m256d sum = a + b, taken = sum - a;
  return (pair){sum, (a - (sum - taken)) + (b - taken)};
}

SPECIALIZED pair loose_add(pair a, pair b) {
  const pair sum = pair_sum(a.hi, b.hi);
  return (pair){sum.hi, sum.lo + (a.lo + b.lo)};
}

SPECIALIZED pair loose_mul(pair a, pair b) {
  const __m256d product = a.hi * b.hi;
  return (pair){product,
                _mm256_fmadd_pd(a.lo, b.hi, _mm256_fmadd_pd(a.hi, b.lo, _mm256_fmsub_pd(a.hi, b.hi, product)))};
}

SPECIALIZED void add_pairs(ptrdiff_t count, cdd a, bool real, const cdd *x, cdd *y) {
  const __m256d signs = {-1, -1, 1, 1};
  const pair re = {_mm256_set1_pd(a.re.hi), _mm256_set1_pd(a.re.lo)}, im = {signs * a.im.hi, signs * a.im.lo};
  for (ptrdiff_t k = 0; k + 1 < count; k += 2) {
    const pair own = pair_at(x + k);
    const pair turned = {_mm256_permute2f128_pd(own.hi, own.hi, 1), _mm256_permute2f128_pd(own.lo, own.lo, 1)};
    const pair loose =
        loose_add(pair_at(y + k), real ? loose_mul(re, own) : loose_add(loose_mul(re, own), loose_mul(im, turned)));
    const pair sum = pair_sum(loose.hi, loose.lo);
    _mm256_storeu_pd(&y[k].re.hi, _mm256_unpacklo_pd(sum.hi, sum.lo));
    _mm256_storeu_pd(&y[k + 1].re.hi, _mm256_unpackhi_pd(sum.hi, sum.lo));
  }
}
#endif

void OWN(add_precise_multiple)(ptrdiff_t count, const cdd *a, const cdd *x, cdd *y) {
  ptrdiff_t done = 0;
#ifdef __FMA__
  if (a->im.hi == 0) {
    add_pairs(count, *a, true, x, y);
  } else {
    add_pairs(count, *a, false, x, y);
  }
  done = count - count % 2;
#endif
  for (ptrdiff_t k = done; k < count; ++k) {
    y[k] = cdd_add_product(y[k], *a, x[k]);
  }
}
