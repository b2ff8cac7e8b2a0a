/* Progress, rows as they are done, and Ctrl-C. Each test waits for what it needs to see, however long that takes. */
#include "base/team.h"
#include "numerics/search/minimize.h"
#include "support/check.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

/* The first row is quick, and the second takes days. */
static const char ENDLESS[] = "sama analyze fe3d --lambda 1 --compute rate_2 --samples 2,4000 --format json";

static int endless; /* its process while it runs, else 0 */

static void start_endless(const char *line, int out, int err) {
  endless = run_start(line, out, err);
  assert_true(endless > 0);
}

/* The exit status after a signal; 0 if nothing runs. */
static int stop_endless(int signal_number) {
  const int child = endless;
  endless = 0;
  return child > 0 && kill(child, signal_number) == 0 ? run_wait(child).status : 0;
}

/* A test that fails must not leave it running. */
static int clean_up(void **state) {
  (void)state;
  stop_endless(SIGKILL);
  return 0;
}

/* Reads until the text holds `wanted`; with NULL, to the end. */
static void read_until(int descriptor, char *seen, size_t room, const char *wanted) {
  for (ssize_t count = 1; count > 0 && !(wanted && strstr(seen, wanted));) {
    count = read(descriptor, seen + strlen(seen), room - 1 - strlen(seen));
  }
  if (wanted) {
    expect_text(seen, wanted);
  }
}

TEST(an_interrupt_keeps_the_rows_and_a_pipe_gets_no_progress) {
  int out[2], err[2];
  assert_int_equal(pipe2(out, O_CLOEXEC) | pipe2(err, O_CLOEXEC), 0);
  start_endless(ENDLESS, out[1], err[1]);
  close(out[1]);
  close(err[1]);
  char rows[4096] = "", said[4096] = "";
  read_until(out[0], rows, sizeof rows, "]}");
  usleep(1500000);
  assert_int_equal(stop_endless(SIGINT), 128 + SIGINT);
  read_until(out[0], rows, sizeof rows, NULL);
  read_until(err[0], said, sizeof said, NULL);
  assert_string_equal(said, "sama: interrupted\n");
  assert_string_equal(output_of(text("jq -c [.results[].samples] %s", scratch_file("rows.json", rows))), "[2]\n");
}

/* Runs a command until a terminal shows that one of its two parts is done. */
static void await_first_part(const char *line, const char *task, int out) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  assert_true(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
  const int screen = open(ptsname(terminal), O_RDWR | O_NOCTTY | O_CLOEXEC);
  start_endless(line, out, screen);
  close(screen);
  char seen[1 << 16] = "";
  read_until(terminal, seen, sizeof seen, "1 of 2");
  expect_text(seen, task);
}

TEST(a_terminal_shows_progress) {
  await_first_part(ENDLESS, "analyzing", open("/dev/null", O_WRONLY));
  assert_int_equal(stop_endless(SIGTERM), 128 + SIGTERM);
}

/* The samples are few in 1D, and take hours in 3D. */
TEST(an_interrupt_keeps_what_has_been_tuned) {
  const char *path = scratch_file("tuned.json", "");
  await_first_part("sama tune fd1d fe3d --lambda 1 --vary omega=0.5:1.5 --samples 4000 --json", "tuning",
                   open(path, O_WRONLY));
  assert_int_equal(stop_endless(SIGINT), 128 + SIGINT);
  assert_string_equal(output_of(text("jq -c '[.results[] | [.stencil, .rho < 0.2]]' %s", path)), "[[\"fd1d\",true]]\n");
}

static team_watch watch;

static double valley(const double *x, void *latest) {
  expect_within(watch.outer_share, *(double *)latest, 0.95, "the share that is done");
  *(double *)latest = watch.outer_share;
  team_report(0); /* as each search within it does */
  return fabs(x[0] - 0.8);
}

TEST(an_optimization_reports_its_progress_as_a_whole) {
  double x = 1, value = 0, latest = 0;
  team_set_watch(&watch);
  assert_true(minimize(valley, &latest, 1, &(double){0.5}, &(double){1.5}, &x, &value));
  team_set_watch(NULL);
  expect_within(latest, 0.6, 0.95, "the share at the last call");
  expect_near(watch.outer_share, 0, 0, "the share afterwards");
}

int main(void) {
  signal(SIGINT, SIG_DFL); /* a job in the background starts with it ignored */
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_optimization_reports_its_progress_as_a_whole),
      cmocka_unit_test_teardown(an_interrupt_keeps_the_rows_and_a_pipe_gets_no_progress, clean_up),
      cmocka_unit_test_teardown(an_interrupt_keeps_what_has_been_tuned, clean_up),
      cmocka_unit_test_teardown(a_terminal_shows_progress, clean_up)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
