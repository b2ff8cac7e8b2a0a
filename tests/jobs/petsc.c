/* The options for PETSc. The benchmark runs them there. */
#include "support/check.h"

static const char *options_of(const char *rest) {
  return output_of(text("sama analyze fd2d --steady --cells 32 --format petsc %s", rest));
}

TEST(a_method_that_petsc_has) {
  const char *found = options_of("--krylov cg --cycle V --levels 4 --galerkin --smoother ssor --omega 1.2 --tol 1e-6");
  const char *const lines[] = {"-ksp_type cg\n",
                               "-ksp_norm_type unpreconditioned\n",
                               "-ksp_rtol 1e-06\n",
                               "-pc_mg_levels 4\n",
                               "-pc_mg_cycle_type v\n",
                               "-pc_mg_galerkin both\n",
                               "_pc_sor_local_symmetric\n",
                               "-mg_levels_pc_sor_omega 1.2\n"};
  for (int k = 0; k < COUNT(lines); ++k) {
    expect_text(found, lines[k]);
  }
  assert_null(strstr(found, "no counterpart"));
}

TEST(petsc_counts_its_levels_from_the_coarsest) {
  const char *found = options_of("--krylov none --levels 4 --smoother jacobi --omega 0.8 --omega-level1 0.6");
  expect_text(found, "-mg_levels_3_ksp_richardson_scale 0.6\n");
  expect_text(found, "-mg_levels_1_ksp_richardson_scale 0.8\n");
}

TEST(what_has_no_counterpart_is_named) {
  const char *found =
      options_of("--krylov gmres --levels 3 --cycle F --smoother red-black --correction 1.2 --norm error");
  const char *const parts[] = {"--cycle F", "the smoother red-black", "a weight on the correction", "the error norm"};
  for (int k = 0; k < COUNT(parts); ++k) {
    expect_text(found, text("# no counterpart: %s", parts[k]));
  }
  expect_refusal("sama analyze fd1d --algorithm mgrit --lambda 1 --format petsc", 2,
                 "no counterpart of --algorithm mgrit");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_method_that_petsc_has),
                                     cmocka_unit_test(petsc_counts_its_levels_from_the_coarsest),
                                     cmocka_unit_test(what_has_no_counterpart_is_named)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
