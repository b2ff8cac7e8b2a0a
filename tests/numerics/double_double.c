/* Double-double arithmetic against identities. */
#include "numerics/precise/dense.h"
#include "support/check.h"

static double apart(cdd a, cdd b) { return cabs(cdd_rounded(cdd_add(a, cdd_negated(b)))); }

TEST(the_arithmetic_has_thirty_digits) {
  for (int order = 1; order <= 12; ++order) {
    cdd power = cdd_of(1);
    for (int k = 0; k < order; ++k) {
      power = cdd_mul(power, cdd_root_of_unity(order));
    }
    expect_near(apart(power, cdd_of(1)), 0, 1e-29, "a root of unity to its order");
  }
  for (uint64_t k = 0; k < 1000; ++k) {
    const double p = floor(1e6 * uniform(1, k)) - 5e5, q = 1 + floor(1e6 * uniform(2, k));
    expect_near(apart(cdd_mul(cdd_recovered(p / q, 1), cdd_of(q)), cdd_of(p)), 0, 1e-24, "a fraction");
  }
  expect_within(apart(cdd_recovered(M_E, 1), cdd_of(M_E)), 1e-19, 1e-14, "the disturbance of any other number");
}

/* b . A^(k-1) 1 = 1 / k! */
TEST(the_tableaux_keep_their_order) {
  const char *const names[] = {"sdirk2", "sdirk3", "gauss2", "radau3"};
  for (int which = 0; which < COUNT(names); ++which) {
    double tableau[LARGEST_TABLEAU * (LARGEST_TABLEAU + 1)], factorial = 1;
    const sama_problem problem = problem_of(text("analyze fd1d --time %s", names[which]));
    const int s = time_tableau(&problem.time, tableau);
    cdd power[4] = {cdd_of(1), cdd_of(1), cdd_of(1)};
    for (int k = 1; k <= which + 2; ++k) {
      cdd next[4] = {0};
      for (int entry = 0; entry < s * (s + 1); ++entry) {
        next[entry / s] = cdd_add(next[entry / s], cdd_mul(cdd_recovered(tableau[entry], 1), power[entry % s]));
      }
      expect_near(apart(cdd_mul(next[s], cdd_of(factorial *= k)), cdd_of(1)), 0, 1e-28, names[which]);
      memcpy(power, next, sizeof next);
    }
  }
}

/* S J S^-1 for a Jordan block J with the eigenvalue 1/2; in double it moves by 1e-4. */
TEST(a_defective_eigenvalue_is_found) {
  enum { N = 4 };
  pool memory = {0};
  cdd basis[N * N], jordan[N * N] = {0}, half[N * N] = {0}, whole[N * N] = {0};
  for (int k = 0; k < N * N; ++k) {
    basis[k] = cdd_of(CMPLX(uniform(1, (uint64_t)k), uniform(2, (uint64_t)k)));
    jordan[k] = cdd_of(k / N == k % N ? 0.5 : k / N + 1 == k % N);
  }
  precise_multiply(N, N, N, cdd_of(1), basis, jordan, half);
  precise_invert(basis, N, &memory);
  precise_multiply(N, N, N, cdd_of(1), half, basis, whole);
  expect_within(precise_radius(whole, N, false, NULL, &memory), 0.5 + 1e-5, 0.51, "the rounded radius");
  expect_near(precise_radius(whole, N, true, NULL, &memory), 0.5, 3e-7, "the refined radius");
  pool_free(&memory);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_arithmetic_has_thirty_digits),
      cmocka_unit_test(the_tableaux_keep_their_order),
      cmocka_unit_test(a_defective_eigenvalue_is_found),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
