/* The list of operations, against the pictures in textbooks. */
#include "method/cycle.h"
#include "support/check.h"

/* A sweep is its level, counted from 1; a solve is *, and the transfers go \ and /. */
static void draw(void *context, const operation *next) {
  char *end = strchr(context, 0);
  *end = (char)(next->what == DO_SMOOTH ? '1' + next->level : " r\\*/"[next->what]);
}

static void expect_picture(cycle_shape shape, const char *expected) {
  char picture[128] = "", levels[128] = "";
  cycle_run(&shape, draw, picture);
  assert_string_equal(picture, expected);
  for (int k = 0, level = 0, count = 0; picture[k]; ++k) {
    level += (picture[k] == '\\') - (picture[k] == '/');
    levels[count] = (char)('1' + level);
    count += picture[k] == '\\' || picture[k] == '/';
    levels[count] = 0;
  }
  bool symmetric = true;
  for (size_t k = 0, inner = strlen(levels) - 1; k < inner; ++k) {
    symmetric = symmetric && levels[k] == levels[inner - 1 - k];
  }
  assert_int_equal(cycle_is_symmetric(&shape), symmetric);
}

TEST(each_kind_visits_the_levels_in_its_order) {
  expect_picture((cycle_shape){CYCLE_W, 2, {{2, 1}}}, "11r\\*/1");
  expect_picture((cycle_shape){CYCLE_V, 3, {{1, 1}, {0, 2}}}, "1r\\r\\*/22/1");
  expect_picture((cycle_shape){CYCLE_F, 3, {{1, 0}, {1, 0}}}, "1r\\2r\\*/2r\\*//");
  expect_picture((cycle_shape){CYCLE_W, 4, {{0}}}, "r\\r\\r\\*/r\\*//r\\r\\*/r\\*///");
  expect_picture((cycle_shape){CYCLE_F, 4, {{0}}}, "r\\r\\r\\*/r\\*//r\\r\\*///");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_kind_visits_the_levels_in_its_order),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
