/* The library inside a host that has threads, forks and limits of its own, and the program among other files. */
#include "base/team.h"
#include "numerics/linear/fft.h"
#include "support/check.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int count) __attribute__((weak));

static double analyzed(sama_problem problem, const char *name) {
  double value = NAN;
  return sama_analyze(&problem, name, &value, NULL) == SAMA_OK ? value : NAN;
}

static void *plan_transforms(void *stop) {
  cdouble data[256];
  for (int length = 0; !atomic_load((atomic_bool *)stop); ++length) {
    fftw_destroy_plan(fftw_plan_dft_1d(2 + length % 250, data, data, FFTW_FORWARD, FFTW_ESTIMATE));
  }
  return NULL;
}

TEST(the_host_may_plan_transforms_meanwhile) {
  sama_problem problem = problem_of("analyze fd1d --lambda 1 --samples 2");
  atomic_bool stop = false;
  pthread_t host;
  const double alone = analyzed(problem, "rate_3");
  assert_int_equal(pthread_create(&host, NULL, plan_transforms, &stop), 0);
  for (int round = 0; round < 400; ++round) {
    problem.values[OPTION_STEPS] = 32 + round % 2 * round;
    const double value = analyzed(problem, "rate_3");
    expect_near(value, alone, round % 2 ? 0.05 : 1e-9, "the rate");
  }
  atomic_store(&stop, true);
  pthread_join(host, NULL);
}

/* The alarm ends a child that waits for threads which it does not have. */
TEST(a_child_goes_on_where_the_host_has_threaded_transforms) {
  const sama_problem problem = problem_of("analyze fe2d --lambda 1 --steps 4096 --theta 1,0.5");
  assert_true(fftw_init_threads());
  fftw_plan_with_nthreads(4);
  const double before = analyzed(problem, "rate_2");
  assert_int_equal(fftw_planner_nthreads(), 4);
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(analyzed(problem, "rate_2") != before);
  }
  fftw_plan_with_nthreads(1);
  assert_int_equal(run_wait(child).status, 0);
}

TEST(more_threads_than_the_blas_has_room_for_do_no_harm) {
  const char *line = "sama analyze fe3d --lambda 1 --levels 3 --samples 48 --compute rho --json --threads";
  expect_near(json_number(output_of(text("%s 1024", line)), "rho"), json_number(output_of(text("%s 2", line)), "rho"),
              0, "rho");
  const sama_problem problem = problem_of("analyze fe3d --threads 192");
  expect_within(problem_threads(&problem), 25, openblas_get_num_threads ? 128 : 192, "the threads");
}

TEST(a_child_goes_on_after_a_fork) {
  const sama_problem problem = problem_of("analyze fe2d --lambda 1 --threads 3");
  const double before = analyzed(problem, "rate_10");
  const pid_t child = fork();
  if (child == 0) {
    alarm(120);
    _exit(analyzed(problem, "rate_10") != before);
  }
  assert_int_equal(run_wait(child).status, 0);
  assert_true(analyzed(problem, "rate_10") == before);
}

TEST(the_host_keeps_its_blas_threads) {
  if (!openblas_set_num_threads) {
    skip();
    return;
  }
  const sama_problem problem = problem_of("analyze fd1d --steady");
  openblas_set_num_threads(2);
  expect_near(analyzed(problem, "rho"), 0.133631, 1e-6, "rho");
  assert_int_equal(openblas_get_num_threads(), 2);
  openblas_set_num_threads(1);
}

static void count_item(void *counts, int64_t item, int thread) {
  (void)thread;
  ++((int *)counts)[item];
}

static void share_within(void *counts, int64_t item, int thread) {
  (void)thread;
  team_divide(4, 10, count_item, (int *)counts + 10 * item);
}

TEST(a_team_does_each_item_once) {
  int counts[1000] = {0};
  for (int threads = 1; threads <= 200; ++threads) {
    team_share(1 + threads % 7, 100, share_within, counts);
    team_divide(1 + threads % 5, 1000, count_item, counts);
  }
  for (int k = 0; k < COUNT(counts); ++k) {
    assert_int_equal(counts[k], 400);
  }
}

TEST(a_small_address_space_gives_a_result_or_an_error) {
#ifdef __SANITIZE_ADDRESS__
  skip(); /* its shadow memory fits in no limit */
#endif
  const char *line = "analyze qp2d --set degree=3 --steady --threads 16 --json";
  const double rho = json_number(output_of(text("sama %s", line)), "rho");
  int results = 0;
  for (int mebibytes = 150; mebibytes < 2500; mebibytes = mebibytes * 3 / 2) {
    const run_result result =
        run(text("sh -c 'ulimit -v %d; exec timeout 60 %s %s'", 1024 * mebibytes, SAMA_PROGRAM, line));
    EXPECT(result.status == 0 ? json_number(result.out, "rho") == rho
                              : result.status == 1 && strstr(result.err, "memory"),
           "%d MiB: status %d: %s", mebibytes, result.status, result.err);
    results += result.status == 0;
  }
  expect_within(results, 4, 8, "the limits that leave a result");
}

TEST(a_stream_as_the_output_is_appended_to) {
  const char *log = scratch_file("log", "earlier\n");
  output_of(text("sh -c '%s report fd1d --steady -o /dev/stdout >>%s; echo later >>%s'", SAMA_PROGRAM, log, log));
  assert_memory_equal(file_text(log), "earlier\n<!DOCTYPE", 17);
  expect_text(file_text(log), "</html>\nlater\n");
}

TEST(output_that_cannot_be_written_fails_and_stops_the_work) {
  const char *const lines[] = {"analyze fd1d", "list", "--version", "show fd1d", "report fd1d -o /dev/stdout"};
  for (int k = 0; k < COUNT(lines); ++k) {
    expect_refusal(text("sh -c '%s %s >&-'", SAMA_PROGRAM, lines[k]), 1, "cannot write");
  }
  /* The second case would add a note, and all of them take hours. */
  expect_refusal(
      text("sh -c '%s analyze helmholtz2d --set damping=1,0,1:5000 --compute rho,cycles >/dev/full'", SAMA_PROGRAM), 1,
      "standard output");
}

TEST(a_replaced_file_keeps_its_mode_and_its_links) {
  const char *plot = "sama analyze fd1d --steady --plot %s", *path = scratch_file("shared.svg", "old");
  const char *link = text("%s/link.svg", scratch_folder());
  struct stat about;
  assert_int_equal(chmod(path, 0666), 0);
  output_of(text(plot, path));
  assert_true(stat(path, &about) == 0 && (about.st_mode & 0777U) == 0666);
  assert_int_equal(symlink("not-yet.svg", link), 0);
  output_of(text(plot, link));
  assert_true(lstat(link, &about) == 0 && S_ISLNK(about.st_mode));
  expect_text(file_text(text("%s/not-yet.svg", scratch_folder())), "<svg");
  const char *longest = text("%s/%0251d.svg", scratch_folder(), 0);
  output_of(text(plot, longest));
  expect_text(file_text(longest), "<svg");
}

TEST(a_compiler_need_not_know_the_processor) {
  const char *compiler =
      scratch_file("plain-cc", "#!/bin/sh\ncase \"$*\" in *-march=native*) exit 1 ;; esac\nexec cc \"$@\"\n");
  assert_int_equal(chmod(compiler, 0700), 0);
  expect_text(output_of(text("env -u SAMA_CFLAGS SAMA_CC=%s %s analyze fd1d --steady", compiler, SAMA_PROGRAM)),
              "0.133631");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_small_address_space_gives_a_result_or_an_error),
                                     cmocka_unit_test(a_stream_as_the_output_is_appended_to),
                                     cmocka_unit_test(output_that_cannot_be_written_fails_and_stops_the_work),
                                     cmocka_unit_test(a_replaced_file_keeps_its_mode_and_its_links),
                                     cmocka_unit_test(a_compiler_need_not_know_the_processor),
                                     cmocka_unit_test(the_host_may_plan_transforms_meanwhile),
                                     cmocka_unit_test(a_child_goes_on_after_a_fork),
                                     cmocka_unit_test(a_child_goes_on_where_the_host_has_threaded_transforms),
                                     cmocka_unit_test(more_threads_than_the_blas_has_room_for_do_no_harm),
                                     cmocka_unit_test(a_team_does_each_item_once),
                                     cmocka_unit_test(the_host_keeps_its_blas_threads)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
