/* The loop in which the precise route spends most of its time. */
#include "base/vector.h"
#include "numerics/precise/loops.h"

#ifdef __FMA__
#if WIDTH == 8
#define INTRINSIC(name) _mm512_##name##_pd
#define TURNED(x) _mm512_shuffle_f64x2(x, x, 0xb1)
#else
#define INTRINSIC(name) _mm256_##name##_pd
#define TURNED(x) _mm256_permute2f128_pd(x, x, 1)
#endif

enum { NUMBERS = WIDTH / 2 };

/* Complex numbers, two by two: both real parts, and then both imaginary ones. The operations are those of number.h. */
typedef struct pair {
  vec hi, lo;
} pair;

SPECIALIZED pair pair_at(const cdd *x, ptrdiff_t doubles) {
  const vec first = load_some((const double *)x, doubles),
            second = load_some((const double *)x + WIDTH, doubles - WIDTH);
  return (pair){INTRINSIC(unpacklo)(first, second), INTRINSIC(unpackhi)(first, second)};
}

SPECIALIZED pair pair_sum(vec a, vec b) {
  const vec sum = a + b, taken = sum - a;
  return (pair){sum, (a - (sum - taken)) + (b - taken)};
}

SPECIALIZED pair loose_add(pair a, pair b) {
  const pair sum = pair_sum(a.hi, b.hi);
  return (pair){sum.hi, sum.lo + (a.lo + b.lo)};
}

SPECIALIZED pair loose_mul(pair a, pair b) {
  const vec product = a.hi * b.hi;
  return (pair){product,
                INTRINSIC(fmadd)(a.lo, b.hi, INTRINSIC(fmadd)(a.hi, b.lo, INTRINSIC(fmsub)(a.hi, b.hi, product)))};
}

SPECIALIZED void add_numbers(pair re, pair im, bool real, const cdd *x, ptrdiff_t doubles, cdd *y) {
  const pair own = pair_at(x, doubles), turned = {TURNED(own.hi), TURNED(own.lo)};
  const pair loose =
      loose_add(pair_at(y, doubles), real ? loose_mul(re, own) : loose_add(loose_mul(re, own), loose_mul(im, turned)));
  const pair sum = pair_sum(loose.hi, loose.lo);
  store_some((double *)y, INTRINSIC(unpacklo)(sum.hi, sum.lo), doubles);
  store_some((double *)y + WIDTH, INTRINSIC(unpackhi)(sum.hi, sum.lo), doubles - WIDTH);
}

SPECIALIZED void add_pairs(ptrdiff_t count, cdd a, bool real, const cdd *x, cdd *y) {
  vec signs;
  UNROLLED for (int k = 0; k < WIDTH; ++k) { signs[k] = k % 4 < 2 ? -1 : 1; }
  const pair re = {splat(a.re.hi), splat(a.re.lo)}, im = {signs * a.im.hi, signs * a.im.lo};
  ptrdiff_t k = 0;
  for (; k + NUMBERS <= count; k += NUMBERS) {
    add_numbers(re, im, real, x + k, 2 * (ptrdiff_t)WIDTH, y + k);
  }
  if (k < count) {
    add_numbers(re, im, real, x + k, 4 * (count - k), y + k);
  }
}
#endif

void OWN(add_precise_multiple)(ptrdiff_t count, const cdd *a, const cdd *x, cdd *y) {
#ifdef __FMA__
  if (a->im.hi == 0) {
    add_pairs(count, *a, true, x, y);
  } else {
    add_pairs(count, *a, false, x, y);
  }
#else
  for (ptrdiff_t k = 0; k < count; ++k) {
    y[k] = cdd_add_product(y[k], *a, x[k]);
  }
#endif
}
