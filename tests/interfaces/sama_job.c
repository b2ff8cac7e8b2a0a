/* The functions of sama_job.h. */
#include "support/check.h"

#include <sama_job.h>

static sama_job *job_of(const char *command, const char *file, const char *content) {
  sama_job *job = NULL;
  assert_int_equal(sama_job_create(command, &job), SAMA_OK);
  assert_int_equal(sama_job_open(job, file, content), SAMA_OK);
  return job;
}

TEST(a_job_gives_what_the_command_line_prints) {
  sama_job *job = job_of("analyze", "fe2d", NULL);
  const char *json = NULL, *figure = NULL;
  double rho = 0;
  assert_false(sama_job_set(job, "lambda", "1/4,1") || sama_job_run(job) || sama_job_number(job, 1, "rho", &rho) ||
               sama_job_render(job, "json", &json, NULL) || sama_job_render(job, "svg", &figure, NULL));
  assert_int_equal(sama_job_rows(job), 2);
  expect_near(rho, 0.028079, 1e-6, "rho");
  assert_string_equal(json, output_of("sama analyze fe2d --lambda 1/4,1 --json"));
  expect_text(figure, "</svg>");
  assert_int_equal(sama_job_number(job, 0, "roh", &rho), SAMA_BAD_INPUT);
  expect_text(sama_job_message(job), "did you mean 'rho'");
  assert_int_equal(sama_job_number(job, 2, "rho", &rho), SAMA_BAD_INPUT);
  assert_int_equal(sama_job_run(job), SAMA_BAD_INPUT);
  sama_job_destroy(job);
}

TEST(a_text_is_tuned_and_its_notes_are_kept) {
  sama_job *job = job_of("tune", "mine", "return { dim = 1, stiffness = stencil { -1, 2, -1 } / h^2 }");
  double omega = 0;
  assert_false(sama_job_set(job, "smoother", "jacobi") || sama_job_set(job, "vary", "omega=0.2:1") ||
               sama_job_set(job, "minimize", "mu") || sama_job_set(job, "cycle", "V") || sama_job_run(job));
  expect_text(sama_job_message(job), "note: --cycle has no effect");
  assert_int_equal(sama_job_number(job, 0, "omega", &omega), SAMA_OK);
  expect_near(omega, 2.0 / 3, 1e-4, "omega");
  sama_job_destroy(job);
}

TEST(a_problem_outlives_its_job) {
  sama_job *job = job_of("analyze", "fe2d", NULL);
  sama_problem *problem = NULL;
  double rho = 0;
  assert_int_equal(sama_job_problem(job, &problem), SAMA_OK);
  sama_job_destroy(job);
  assert_int_equal(sama_analyze(problem, "rho", &rho, NULL), SAMA_OK);
  expect_near(rho, 0.028079, 1e-6, "rho");
  sama_destroy(problem);
}

static int at_once(void *calls) { return ++*(int *)calls; }

TEST(a_job_stops_when_it_is_asked_to) {
  sama_job *job = job_of("analyze", "fe3d", NULL);
  int calls = 0;
  assert_false(sama_job_set(job, "samples", "4000") || sama_job_watch(job, at_once, &calls));
  assert_int_equal(sama_job_run(job), SAMA_FAILED);
  assert_string_equal(sama_job_message(job), "interrupted");
  assert_int_equal(calls, 1);
  sama_job_destroy(job);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_job_gives_what_the_command_line_prints),
                                     cmocka_unit_test(a_text_is_tuned_and_its_notes_are_kept),
                                     cmocka_unit_test(a_problem_outlives_its_job),
                                     cmocka_unit_test(a_job_stops_when_it_is_asked_to)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
