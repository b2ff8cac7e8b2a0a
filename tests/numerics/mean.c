/* Power means of functions of an elliptic radius, which are integrals over one variable. */
#include "numerics/search/mean.h"
#include "numerics/search/cubature.h"
#include "support/check.h"

/* Two rings about the origin, each a bump in the logarithm of the radius. */
typedef struct rings {
  double stretches[3], shear, radii[2], heights[2];
  long values;
} rings;

static double profile(const rings *r, double radius) {
  double value = 0;
  for (int k = 0; k < 2; ++k) {
    value += r->heights[k] * exp(-2 * pow(log(radius / r->radii[k]), 2));
  }
  return value;
}

static void evaluate(void *work, const point *points, int count, double *values) {
  rings *r = work;
  r->values += count;
  for (int k = 0; k < count; ++k) {
    const double *at = points[k].at;
    values[k] = profile(r, hypot(hypot((at[0] + r->shear * at[1]) * r->stretches[0], at[1] * r->stretches[1]),
                                 at[2] * r->stretches[2]));
  }
}

static double radial_mean(const rings *r, int dim, double power) {
  const double step = 1e-3;
  double sum = 0;
  for (int k = 0; k < 20000; ++k) {
    const double radius = exp(1 - k * step);
    sum += pow(profile(r, radius), power) * pow(radius, dim) * step * (dim == 1 ? 2 : dim == 2 ? 2 * M_PI : 4 * M_PI);
  }
  return pow(sum / (r->stretches[0] * r->stretches[1] * r->stretches[2]) / pow(2 * M_PI, dim), 1 / power);
}

static objective objective_of(rings *r, int dim) {
  return (objective){dim,
                     {M_PI, dim > 1 ? M_PI : 0, dim == 3 ? M_PI : 0},
                     .periodic = true,
                     .halved = {r->shear == 0, true, true},
                     .threads = 1,
                     .works = (char *)r,
                     .work_size = sizeof *r,
                     .decide = evaluate};
}

/* The inner ring is the higher, so that both have weight. */
TEST(narrow_rings_near_the_origin_are_resolved) {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    const int dim = seed >= 40 ? 1 : seed % 4 ? 2 : 3;
    const double power = 2 + floor(60 * uniform(seed, 0)), outer = 0.01 + 0.1 * uniform(seed, 1);
    const double ratio = 4 + 6 * uniform(seed, 2);
    rings r = {{1, dim > 1 ? 1 + 3 * uniform(seed, 3) : 1, 1},
               seed % 2 ? 0.7 : 0,
               {outer, outer / ratio},
               {1, pow(ratio, dim / power)},
               0};
    const objective goal = objective_of(&r, dim);
    double doubt = 0;
    const double found = mean_of_box(&goal, power, 3e-4, 5e6, &doubt).value, exact = radial_mean(&r, dim, power);
    expect_near(found, exact, fmax(3e-4, doubt) * exact, text("seed %d", (int)seed));
    EXPECT(dim == 3 || (doubt <= 3e-4 && r.values < 100000), "seed %d: %ld values leave the doubt %g", (int)seed,
           r.values, doubt);
  }
}

static void evaluate_pole(void *work, const point *points, int count, double *values) {
  (void)work;
  for (int k = 0; k < count; ++k) {
    values[k] = 1 / hypot(points[k].at[0], points[k].at[1]);
  }
}

TEST(a_mean_that_does_not_exist_is_in_doubt) {
  rings r = {0};
  objective goal = objective_of(&r, 2);
  goal.decide = evaluate_pole;
  double doubt = 0;
  mean_of_box(&goal, 2, 3e-4, 5e6, &doubt);
  EXPECT(doubt > 0.02, "the doubt is %g", doubt);
}

/* With a high power the integral can be off by many orders, while its root is nearly right. */
TEST(the_doubt_of_a_short_budget_is_that_of_the_root) {
  rings r = {{1, 2, 1}, 0.7, {0.05, 0.01}, {1, 1.02}, 0};
  const objective goal = objective_of(&r, 2);
  double doubt = 0;
  const double found = cubature_mean(&goal, 8, 400, 3e-4, 0, &doubt).value;
  expect_near(found, radial_mean(&r, 2, 400), doubt * found, "the mean");
  EXPECT(doubt < 0.6, "the doubt is %g", doubt);
}

static void evaluate_noise(void *work, const point *points, int count, double *values) {
  (void)points;
  for (int k = 0; k < count; ++k) {
    values[k] = 1e-5 * uniform(1, (uint64_t)((rings *)work)->values++);
  }
}

/* The mean square of a uniform number is a third. */
TEST(rounding_does_not_use_up_the_budget) {
  rings r = {0};
  objective goal = objective_of(&r, 2);
  goal.decide = evaluate_noise;
  double doubt = 0;
  const double found = cubature_mean(&goal, 8, 2, 3e-4, 5e6, &doubt).value;
  expect_near(found, 1e-5 / sqrt(3), doubt * found, "the mean");
  EXPECT(r.values < 20000, "it took %ld values", r.values);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(narrow_rings_near_the_origin_are_resolved),
                                     cmocka_unit_test(a_mean_that_does_not_exist_is_in_doubt),
                                     cmocka_unit_test(the_doubt_of_a_short_budget_is_that_of_the_root),
                                     cmocka_unit_test(rounding_does_not_use_up_the_budget)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
