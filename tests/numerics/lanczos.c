/* Lanczos on diagonal matrices, whose norm is known. */
#include "numerics/linear/lanczos.h"
#include "support/check.h"

enum { SIZE = 500 };

typedef struct diagonal {
  double squares[SIZE];
  int products;
} diagonal;

static void gram(void *context, const cdouble *in, cdouble *out) {
  diagonal *d = context;
  ++d->products;
  for (int k = 0; k < SIZE; ++k) {
    out[k] = d->squares[k] * in[k];
  }
}

/* One singular value is 1, and the others lie below a half. */
static double norm_with_limit(uint64_t seed, double limit, int *products) {
  diagonal d = {0};
  pool memory = {0};
  lanczos l;
  bool settled = false;
  lanczos_start(&l, SIZE, &memory);
  l.limit = limit;
  for (uint64_t k = 0; k < SIZE; ++k) {
    d.squares[k] = k == seed ? 1 : pow(uniform(seed, k), 3) / 4;
    l.now[k] = CMPLX(uniform(seed + 1000, k) - 0.5, uniform(seed + 2000, k) - 0.5);
  }
  const double norm = lanczos_norm(&l, gram, &d, INFINITY, 1e-8, &settled);
  pool_free(&memory);
  *products = d.products;
  return norm;
}

TEST(a_limit_ends_the_work_only_on_a_norm_below_it) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    int products = 0;
    expect_near(norm_with_limit(seed, 0.999, &products), 1, 1e-8, "a norm above the limit");
    expect_within(norm_with_limit(seed, 30, &products), 0, 1 + 1e-12, "a norm below it");
    expect_within(products, 1, 2, "its products");
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_limit_ends_the_work_only_on_a_norm_below_it)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
