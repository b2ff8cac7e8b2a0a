/* Every row of the tables in tests/reference. */
#include "support/check.h"

/* The next field of a row, which may be in quotes; "" after its last. */
static const char *next_field(char **row) {
  if (*row && **row == '"') {
    ++*row;
    const char *field = strsep(row, "\"");
    strsep(row, ",");
    return field;
  }
  return *row ? strsep(row, ",") : "";
}

/* The rows after the header, in memory of their own. */
static char *rows_of(const char *name) {
  const char *content = file_text(text("%s/tests/reference/%s.csv", SAMA_ROOT, name));
  assert_non_null(content);
  char *rest = memcpy(keep(strlen(content) + 1, 1), content, strlen(content) + 1);
  strsep(&rest, "\n");
  return rest;
}

static void check_table(const char *name, int expected_rows, double supremum_tolerance) {
  int rows = 0;
  for (char *rest = rows_of(name); rest && *rest; ++rows) {
    char *row = strsep(&rest, "\n");
    const char *stencil = next_field(&row), *settings = next_field(&row), *wanted = next_field(&row);
    const char *value = next_field(&row), *own_tolerance = next_field(&row), *line = text("%s %s", stencil, settings);
    expect_near(predict(line, wanted), strtod(value, NULL),
                *own_tolerance                  ? strtod(own_tolerance, NULL)
                : strstr(settings, "--samples") ? 2e-6
                                                : supremum_tolerance,
                text("%s of %s", wanted, line));
  }
  assert_int_equal(rows, expected_rows);
}

/* Where only the solver is held to PETSc's count, the prediction must say that it is a poor guide. */
static void check_counts(const char *name, int expected_rows) {
  int rows = 0;
  for (char *rest = rows_of(name); rest && *rest; ++rows) {
    char *row = strsep(&rest, "\n");
    const char *stencil = next_field(&row), *settings = next_field(&row);
    const double count = strtod(next_field(&row), NULL), allowed = fmax(1, count / 10);
    const char *line = text("sama measure %s %s --steady --start noise --json", stencil, settings);
    const char *json = output_of(line);
    expect_near(json_number(json, "count"), count, allowed, line);
    if (strcmp(next_field(&row), "both") == 0) {
      expect_near(json_number(json, "typical_count"), count, allowed, line);
    } else {
      expect_text(json, "poor guide with convection");
    }
  }
  assert_int_equal(rows, expected_rows);
}

TEST(counts) { check_counts("counts", 18); }
TEST(counts_between_walls) { check_counts("counts-walls", 6); }
TEST(parallel_in_time) { check_table("pint", 29, 2e-6); }
TEST(families) { check_table("families", 6, 0); }
TEST(walls) { check_table("walls", 15, 1e-5); }
TEST(core) { check_table("core", 76, 2e-4); }
TEST(rates) { check_table("horizon", 20, 2e-4); }
TEST(methods) { check_table("methods", 29, 2e-4); }
TEST(typical) { check_table("typical", 4, 2e-4); }
TEST(cells) { check_table("cells", 11, 2e-3); }
TEST(elements) { check_table("elements", 20, 2e-4); }
TEST(in_time) { check_table("time", 34, 2e-4); }
TEST(extremes) { check_table("extremes", 21, 0); }
TEST(deep) { check_table("deep", 5, 2e-6); }
TEST(preconditioners) { check_table("precond", 11, 0); }
TEST(stiff) { check_table("stiff", 3, 0); }

int main(int count, char **words) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(core),
                                     cmocka_unit_test(rates),
                                     cmocka_unit_test(methods),
                                     cmocka_unit_test(typical),
                                     cmocka_unit_test(cells),
                                     cmocka_unit_test(elements),
                                     cmocka_unit_test(in_time),
                                     cmocka_unit_test(extremes),
                                     cmocka_unit_test(deep),
                                     cmocka_unit_test(preconditioners),
                                     cmocka_unit_test(walls),
                                     cmocka_unit_test(families),
                                     cmocka_unit_test(parallel_in_time)};
  const struct CMUnitTest slow[] = {cmocka_unit_test(stiff), cmocka_unit_test(counts),
                                    cmocka_unit_test(counts_between_walls)};
  return count > 1 && strcmp(words[1], "slow") == 0 ? cmocka_run_group_tests(slow, NULL, NULL)
                                                    : cmocka_run_group_tests(tests, NULL, NULL);
}
