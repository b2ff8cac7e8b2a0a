/* Vector types for the files in the folders `lanes`, which are compiled once for each instruction set.
 * The SAMA_LANES values of a sama_lanes are PARTS vectors of the processor's own width. */
#pragma once

#include "base/dispatch.h"

#ifdef __AVX__
#include <immintrin.h>
#endif

#ifndef VARIANT
#define VARIANT generic
#endif
#define JOIN_TOKENS(name, variant) name##_##variant
#define JOIN(name, variant) JOIN_TOKENS(name, variant)
#define OWN(name) JOIN(name, VARIANT)

#if defined(__AVX512F__)
#define WIDTH 8
#elif defined(__AVX__)
#define WIDTH 4
#else
#define WIDTH 2
#endif
#define FOR_EACH_PART(lane) for (int lane = 0; (lane) < SAMA_LANES; (lane) += WIDTH) /* NOLINT(*-macro-parentheses) */

#ifdef __clang__ /* it would take a count as the factor to unroll by, also of a shorter loop */
#pragma clang diagnostic ignored "-Wpass-failed"
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 9")
#endif

typedef double vec __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef __typeof__((vec){0} < (vec){0}) mask;

typedef struct cvec {
  vec re, im;
} cvec;

SPECIALIZED vec splat(double x) { return x - (vec){0}; }
SPECIALIZED vec load(const double *from) { return *(const vec *)from; }
SPECIALIZED void store(double *to, vec x) { *(vec *)to = x; }
SPECIALIZED vec pick(mask where, vec yes, vec no) { return (vec)(((mask)yes & where) | ((mask)no & ~where)); }
SPECIALIZED vec absolute(vec x) { return (vec)((mask)x & ~(mask)splat(-0.0)); }

/* y if either is NaN. */
SPECIALIZED vec larger(vec x, vec y) {
#if WIDTH == 8
  return (vec)_mm512_max_pd((__m512d)x, (__m512d)y);
#elif WIDTH == 4
  return (vec)_mm256_max_pd((__m256d)x, (__m256d)y);
#else
  return pick(x > y, x, y);
#endif
}

/* gcc would read it from memory again for each product. */
SPECIALIZED vec in_register(vec x) {
#ifdef __AVX__
  __asm__("" : "+v"(x));
#endif
  return x;
}

/* The same in a loop that has registers to spare only where there are 32. */
SPECIALIZED vec loaded_once(vec x) {
#if WIDTH == 8
  x = in_register(x);
#endif
  return x;
}

/* gcc would hold constants in registers throughout an outer loop, and leave too few for the sums of an inner one. */
SPECIALIZED const void *read_anew(const void *constants) {
  __asm__ volatile("" : "+r"(constants));
  return constants;
}

/* sum + x y, in the register of the sum. gcc would often put it in that of a factor, and copy it back. */
SPECIALIZED vec accumulate(vec sum, vec x, vec y) {
#if WIDTH == 8
  __asm__("vfmadd231pd %2, %1, %0" : "+v"(sum) : "v"(x), "v"(y));
  return sum;
#else
  return sum + x * y;
#endif
}

SPECIALIZED vec root(vec x) {
  for (int k = 0; k < WIDTH; ++k) {
    x[k] = __builtin_sqrt(x[k]);
  }
  return x;
}

SPECIALIZED double total(vec x) {
  double sum = 0;
  UNROLLED for (int k = 0; k < WIDTH; ++k) { sum += x[k]; }
  return sum;
}

/* The last lane of `before`, then all but the last of `x`. */
SPECIALIZED vec shift_in(vec before, vec x) {
#if WIDTH == 8
  return (vec)_mm512_alignr_epi64((__m512i)x, (__m512i)before, 7);
#elif WIDTH == 4
  return _mm256_shuffle_pd(_mm256_permute2f128_pd(before, x, 0x21), x, 5);
#else
  return (vec){before[1], x[0]};
#endif
}

/* The same with the last 2 lanes of `before`, or with the last 4 of 8. */
SPECIALIZED vec shift_in_several(vec before, vec x, int lanes) {
#if WIDTH == 8
  return lanes == 2 ? (vec)_mm512_alignr_epi64((__m512i)x, (__m512i)before, 6)
                    : (vec)_mm512_alignr_epi64((__m512i)x, (__m512i)before, 4);
#elif WIDTH == 4
  (void)lanes;
  return _mm256_permute2f128_pd(before, x, 0x21);
#else
  (void)x, (void)lanes;
  return before;
#endif
}

/* All but the first lane of `x`, then the first of `after`. */
SPECIALIZED vec shift_out(vec x, vec after) {
#if WIDTH == 8
  return (vec)_mm512_alignr_epi64((__m512i)after, (__m512i)x, 1);
#elif WIDTH == 4
  return _mm256_shuffle_pd(x, _mm256_permute2f128_pd(x, after, 0x21), 5);
#else
  return (vec){x[1], after[0]};
#endif
}

/* Stores the first `count` lanes. */
SPECIALIZED void store_some(double *to, vec x, ptrdiff_t count) {
  if (count >= WIDTH) {
    store(to, x);
    return;
  }
#if WIDTH == 8
  _mm512_mask_storeu_pd(to, (__mmask8)(count > 0 ? (1U << (unsigned)count) - 1 : 0), (__m512d)x);
#else
  UNROLLED for (int k = 0; k < WIDTH - 1; ++k) {
    if (k < count) {
      to[k] = x[k];
    }
  }
#endif
}

/* The first `count` lanes, and zeros. */
SPECIALIZED vec load_some(const double *from, ptrdiff_t count) {
  if (count >= WIDTH) {
    return load(from);
  }
#if WIDTH == 8
  return (vec)_mm512_maskz_loadu_pd((__mmask8)(count > 0 ? (1U << (unsigned)count) - 1 : 0), from);
#elif WIDTH == 4
  return _mm256_maskload_pd(from, (__m256i)((vec){0, 1, 2, 3} < (double)count));
#else
  return (vec){count > 0 ? *from : 0, 0};
#endif
}

/* Lane k of the result is lane k / 2 of the half of x or y that is asked for, in turn. */
SPECIALIZED vec interleave(vec x, vec y, int half) {
  const int k = half * WIDTH / 2;
#if WIDTH == 8
  const __m512i order = _mm512_setr_epi64(k, k + 8, k + 1, k + 9, k + 2, k + 10, k + 3, k + 11);
  return (vec)_mm512_permutex2var_pd((__m512d)x, order, (__m512d)y);
#elif WIDTH == 4
  return (vec){x[k], y[k], x[k + 1], y[k + 1]};
#else
  return (vec){x[k], y[k]};
#endif
}

/* Every other lane of x, and then of y. */
SPECIALIZED vec even_lanes(vec x, vec y) {
#if WIDTH == 8
  return (vec)_mm512_permutex2var_pd((__m512d)x, _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14), (__m512d)y);
#elif WIDTH == 4
  return (vec){x[0], x[2], y[0], y[2]};
#else
  return (vec){x[0], y[0]};
#endif
}

/* Each perfect shuffle moves one bit of the row's number into the lane's. */
SPECIALIZED void transpose_rows(vec rows[WIDTH]) {
#if WIDTH == 4 /* there a perfect shuffle takes three instructions */
  const vec a = _mm256_unpacklo_pd(rows[0], rows[1]), b = _mm256_unpackhi_pd(rows[0], rows[1]);
  const vec c = _mm256_unpacklo_pd(rows[2], rows[3]), d = _mm256_unpackhi_pd(rows[2], rows[3]);
  rows[0] = _mm256_permute2f128_pd(a, c, 0x20);
  rows[1] = _mm256_permute2f128_pd(b, d, 0x20);
  rows[2] = _mm256_permute2f128_pd(a, c, 0x31);
  rows[3] = _mm256_permute2f128_pd(b, d, 0x31);
#else
  UNROLLED for (int s = 1; s < WIDTH; s *= 2) {
    vec next[WIDTH];
    UNROLLED for (int k = 0; k < WIDTH; ++k) { next[k] = interleave(rows[k / 2], rows[k / 2 + WIDTH / 2], k % 2); }
    UNROLLED for (int k = 0; k < WIDTH; ++k) { rows[k] = next[k]; }
  }
#endif
}

/* Bit k is set where lane k of the mask is. */
SPECIALIZED unsigned bits(mask where) {
#if defined(__AVX512DQ__)
  return _mm512_movepi64_mask((__m512i)where);
#elif defined(__AVX__) && WIDTH == 4
  return (unsigned)_mm256_movemask_pd((__m256d)where);
#else
  unsigned set = 0;
  for (unsigned k = 0; k < WIDTH; ++k) {
    set |= (unsigned)(where[k] != 0) << k;
  }
  return set;
#endif
}

SPECIALIZED cvec get(const sama_lanes *from, int lane) { return (cvec){load(from->re + lane), load(from->im + lane)}; }

SPECIALIZED void put(sama_lanes *to, int lane, cvec x) {
  store(to->re + lane, x.re);
  store(to->im + lane, x.im);
}

/* Leaves out the imaginary part where nothing will read it. */
SPECIALIZED void put_known(sama_lanes *to, int lane, cvec x, bool real) {
  store(to->re + lane, x.re);
  if (!real) {
    store(to->im + lane, x.im);
  }
}

SPECIALIZED void prefetch_lanes(const sama_lanes *x) {
  __builtin_prefetch(x->re);
  __builtin_prefetch(x->im);
}

SPECIALIZED cvec held(cvec x) { return (cvec){in_register(x.re), in_register(x.im)}; }
SPECIALIZED cvec constant(double re, double im) { return (cvec){splat(re), splat(im)}; }
SPECIALIZED cvec plus(cvec x, cvec y) { return (cvec){x.re + y.re, x.im + y.im}; }
SPECIALIZED cvec scaled(cvec x, vec by) { return (cvec){x.re * by, x.im * by}; }
SPECIALIZED cvec conjugate(cvec x) { return (cvec){x.re, -x.im}; }
SPECIALIZED cvec negated(cvec x) { return (cvec){-x.re, -x.im}; }
SPECIALIZED cvec times(cvec x, cvec y) { return (cvec){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re}; }
SPECIALIZED vec square(cvec x) { return x.re * x.re + x.im * x.im; }
SPECIALIZED vec size(cvec x) { return absolute(x.re) + absolute(x.im); }
SPECIALIZED cvec reciprocal(cvec x) { return scaled(conjugate(x), 1 / square(x)); }
SPECIALIZED cvec choose(mask where, cvec yes, cvec no) {
  return (cvec){pick(where, yes.re, no.re), pick(where, yes.im, no.im)};
}

/* sum + x y, as four fused operations; as one if all three are known to be real. */
SPECIALIZED cvec add_product(cvec sum, cvec x, cvec y, bool real) {
  if (real) {
    return (cvec){sum.re + x.re * y.re, sum.im};
  }
  return (cvec){sum.re + x.re * y.re - x.im * y.im, sum.im + x.re * y.im + x.im * y.re};
}
