#include "numerics/precise/number.h"

#include <string.h>

static const dd TWO_PI = {6.283185307179586, 2.4492935982947064e-16};
static const double LONGEST_FRACTION = 0x1p46; /* numerator times denominator; one double in 100 passes by chance */

/* The sizes of the irrational entries of the tableaux. Rounded, they would break the order conditions. */
static const dd constants[] = {
    /* radau3 */
    {0.1968154772236604, 1.3670172167093432e-17},
    {0.06553542585019839, -4.064007010672966e-18},
    {0.02377097434822015, 1.5191296742537875e-18},
    {0.3944243147390873, -1.245235875228526e-17},
    {0.2920734116652285, -2.5389192982581196e-17},
    {0.04154875212599793, 1.5345494384846924e-18},
    {0.37640306270046725, 2.4815593689300885e-17},
    {0.5124858261884216, -3.0983499381662866e-17},
    /* sdirk2 */
    {0.2928932188134525, -7.174684663993261e-18},
    {0.7071067811865476, -4.833646656726457e-17},
    /* ars222 */
    {1.7071067811865475, 6.268583589525109e-17},
    /* sdirk3 */
    {0.435866521508459, -4.470296034749202e-18},
    {0.2820667392457705, -2.552042759825431e-17},
    {1.20849664917601, -3.408668971647091e-18},
    {0.644363170684469, 4.7632186224861534e-17},
    /* gauss2 */
    {0.03867513459481288, 2.8473525618637145e-18},
    {0.5386751345948129, 1.6725140369678172e-17},
};

cdd cdd_add(cdd a, cdd b) { return (cdd){dd_normal(dd_loose_add(a.re, b.re)), dd_normal(dd_loose_add(a.im, b.im))}; }

cdd cdd_mul(cdd a, cdd b) { return cdd_add_product(cdd_of(0), a, b); }

cdd cdd_div(cdd a, cdd b) {
  const cdouble inverse = 1 / cdd_rounded(b);
  const cdd rough = cdd_of(cdd_rounded(a) * inverse);
  return cdd_add(rough, cdd_of(cdd_rounded(cdd_add_product(a, cdd_negated(rough), b)) * inverse));
}

cdd cdd_abs(cdd z) {
  const cdd rough = cdd_of(cabs(cdd_rounded(z)));
  const cdd excess = cdd_add_product(cdd_mul(z, cdd_conj(z)), cdd_negated(rough), rough);
  return cdd_is_zero(rough) ? rough : cdd_add(rough, cdd_of(excess.re.hi / (2 * rough.re.hi)));
}

cdd cdd_unit(cdd angle) {
  const cdd exponent = {{0, 0}, angle.re};
  cdd sum = cdd_of(1), term = sum;
  for (int k = 1; fabs(term.re.hi) + fabs(term.im.hi) > 1e-34; ++k) {
    term = cdd_div(cdd_mul(term, exponent), cdd_of(k));
    sum = cdd_add(sum, term);
  }
  return sum;
}

cdd cdd_root_of_unity(int order) {
  return order == 1   ? cdd_of(1)
         : order == 2 ? cdd_of(-1)
         : order == 4 ? cdd_of(I)
                      : cdd_unit(cdd_div((cdd){TWO_PI, {0, 0}}, cdd_of(order)));
}

/* Looks among the convergents of the continued fraction. */
static bool find_fraction(double size, dd *exact) {
  double p[2] = {0, 1}, q[2] = {1, 0}, remainders[2] = {size, 1};
  for (int k = 0; remainders[1 - k] > 0; k = 1 - k) {
    const double whole = floor(remainders[k] / remainders[1 - k]);
    remainders[k] = fma(-whole, remainders[1 - k], remainders[k]);
    p[k] += whole * p[1 - k];
    q[k] += whole * q[1 - k];
    const double odd_part = q[k] < 0x1p62 ? q[k] / (double)((uint64_t)q[k] & -(uint64_t)q[k]) : INFINITY;
    if (!(p[k] * odd_part < LONGEST_FRACTION && p[k] * q[k] < 0x1p52)) {
      return false;
    }
    if (p[k] / q[k] == size) {
      *exact = (dd){size, fma(-size, q[k], p[k]) / q[k]};
      return true;
    }
  }
  return false;
}

cdd cdd_recovered(double x, unsigned seed) {
  dd size = {fabs(x), 0};
  bool known = x == 0 || !isfinite(x) || find_fraction(size.hi, &size);
  for (size_t k = 0; !known && k < sizeof constants / sizeof *constants; ++k) {
    known = fabs(size.hi - constants[k].hi) < 3e-15 * size.hi;
    size = known ? constants[k] : size;
  }
  if (!known && seed != 0) {
    uint64_t bits = 0;
    memcpy(&bits, &size.hi, sizeof bits);
    size = dd_sum(size.hi, size.hi * 0x1p-49 * (uniform(seed, bits) - 0.5));
  }
  return (cdd){x < 0 ? dd_negated(size) : size, {0, 0}};
}
