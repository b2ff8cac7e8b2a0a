/* Every row of the tables in tests/reference. */
#include "support/check.h"

static void check_table(const char *name, int expected_rows, double supremum_tolerance) {
  const char *content = file_text(text("%s/tests/reference/%s.csv", SAMA_ROOT, name));
  assert_non_null(content);
  char *rest = memcpy(keep(strlen(content) + 1, 1), content, strlen(content) + 1);
  int rows = 0;
  for (strsep(&rest, "\n"); rest && *rest; ++rows) {
    const char *stencil = strsep(&rest, ","), *settings = strsep(&rest, ","), *wanted = strsep(&rest, ",");
    char *own_tolerance = NULL;
    const double value = strtod(strsep(&rest, "\n"), &own_tolerance);
    const char *line = text("%s %s", stencil, settings);
    expect_near(predict(line, wanted), value,
                *own_tolerance == ','           ? strtod(own_tolerance + 1, NULL)
                : strstr(settings, "--samples") ? 2e-6
                                                : supremum_tolerance,
                text("%s of %s", wanted, line));
  }
  assert_int_equal(rows, expected_rows);
}

TEST(core) { check_table("core", 76, 2e-4); }
TEST(rates) { check_table("horizon", 20, 2e-4); }
TEST(methods) { check_table("methods", 29, 2e-4); }
TEST(typical) { check_table("typical", 4, 2e-4); }
TEST(cells) { check_table("cells", 11, 2e-3); }
TEST(elements) { check_table("elements", 20, 2e-4); }
TEST(in_time) { check_table("time", 34, 2e-4); }
TEST(extremes) { check_table("extremes", 21, 0); }
TEST(stiff) { check_table("stiff", 3, 0); }

int main(int count, char **words) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(core),    cmocka_unit_test(rates),   cmocka_unit_test(methods),
                                     cmocka_unit_test(typical), cmocka_unit_test(cells),   cmocka_unit_test(elements),
                                     cmocka_unit_test(in_time), cmocka_unit_test(extremes)};
  const struct CMUnitTest slow[] = {cmocka_unit_test(stiff)};
  return count > 1 && strcmp(words[1], "slow") == 0 ? cmocka_run_group_tests(slow, NULL, NULL)
                                                    : cmocka_run_group_tests(tests, NULL, NULL);
}
