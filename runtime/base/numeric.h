/* Small arithmetic helpers. */
#pragma once

#include <complex.h>
#include <math.h>
#include <sama.h>
#include <stdint.h>

#ifndef CMPLX /* glibc defines it for gcc alone */
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif

/* For functions that are called with constants, so that their loops unroll and their branches go. */
#define SPECIALIZED static inline __attribute__((always_inline))

typedef double complex cdouble;

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int modulo(int a, int b) { return (a % b + b) % b; }
static inline double norm2(cdouble z) { return creal(z) * creal(z) + cimag(z) * cimag(z); }
static inline int volume(const int size[3]) { return size[0] * size[1] * size[2]; }

enum { BATCH_WIDTH = 2 * SAMA_LANES /* the doubles of a sama_lanes */ };

static inline void lanes_set(sama_lanes *to, int lane, cdouble value) {
  to->re[lane] = creal(value);
  to->im[lane] = cimag(value);
}

static inline void lanes_add_scaled(sama_lanes *sum, double weight, const sama_lanes *x) {
#pragma omp simd
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    sum->re[lane] += weight * x->re[lane];
    sum->im[lane] += weight * x->im[lane];
  }
}

static inline void lanes_fill(sama_lanes *to, cdouble value) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    lanes_set(to, lane, value);
  }
}

static inline cdouble lanes_get(const sama_lanes *from, int lane) { return CMPLX(from->re[lane], from->im[lane]); }

/* Orders for qsort: doubles, and complex numbers by their moduli. */
static inline int by_value(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static inline int by_modulus(const void *a, const void *b) {
  return by_value(&(double){norm2(*(const cdouble *)a)}, &(double){norm2(*(const cdouble *)b)});
}

static inline int common_multiple(int a, int b) {
  int multiple = a;
  while (multiple % b != 0) {
    multiple += a;
  }
  return multiple;
}

/* Where an index stands in a box with x fastest; indices wrap round. */
static inline int flatten(const int index[3], const int size[3]) {
  return modulo(index[0], size[0]) + size[0] * (modulo(index[1], size[1]) + size[1] * modulo(index[2], size[2]));
}

static inline void unflatten(int flat, const int size[3], int index[3]) {
  index[0] = flat % size[0];
  index[1] = flat / size[0] % size[1];
  index[2] = flat / size[0] / size[1];
}

/* Number `index` of a stream that is uniform in [0, 1), by the SplitMix64 mixing function. */
static inline double uniform(uint64_t seed, uint64_t index) {
  uint64_t bits = seed * 0xd1342543de82ef95U + (index + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ bits >> 30U) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ bits >> 27U) * 0x94d049bb133111ebU;
  return (double)((bits ^ bits >> 31U) >> 11U) * 0x1p-53;
}
