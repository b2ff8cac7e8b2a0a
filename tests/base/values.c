/* Numbers and ranges. SAMA_FUZZ_ROUNDS asks for a long run of the seeded tests. */
#include "base/values.h"
#include "support/check.h"

#include <malloc.h>

static uint64_t rounds(void) {
  const char *wanted = getenv("SAMA_FUZZ_ROUNDS");
  return wanted ? strtoull(wanted, NULL, 10) : 20000;
}

TEST(numbers) {
  const char *const quarters[] = {"0.25",    "1/4",       "2^-2",  "2.5e-1", "+.25",
                                  " 25E-2 ", "2^\u22122", "1/2^2", "3/4/3",  "PI/pi/4"};
  const char *const others[] = {"",    "-",  "1/0", "0/0", "nan", "inf", "1e999", "0x10",    "1 2",
                                "1,5", "2^", "^2",  "1/",  "--1", "1e",  ".",     "1/1e999", "1^x"};
  double value = 0;
  for (int k = 0; k < COUNT(quarters); ++k) {
    EXPECT(read_number(quarters[k], &value) && value == 0.25, "'%s' gave %g", quarters[k], value);
  }
  for (int k = 0; k < COUNT(others); ++k) {
    EXPECT(!read_number(others[k], &value), "'%s' gave %g", others[k], value);
  }
  assert_true(read_number("-2^2", &value) && value == -4);
}

TEST(ranges) {
  const char *const cases[][2] = {
      {"2^-1:2^2", "0.5 1 2 4 "},       {"0.5:0.05:0.7", "0.5 0.55 0.6 0.65 0.7 "}, {"1:3,7", "1 2 3 7 "},
      {"10^2:-2:10^-2", "100 1 0.01 "}, {"-0.2:0.1:0.1", "-0.2 -0.1 0 0.1 "},       {"0:0.4:1", "0 0.4 0.8 "}};
  for (int k = 0; k < COUNT(cases); ++k) {
    pool memory = {0};
    value_list list;
    report trouble;
    assert_int_equal(read_values(&memory, cases[k][0], true, &list, &trouble), SAMA_OK);
    const char *joined = "";
    for (int j = 0; j < list.count; ++j) {
      joined = text("%s%s ", joined, list.texts[j]);
    }
    assert_string_equal(joined, cases[k][1]);
    pool_free(&memory);
  }
}

TEST(written_numbers_read_back) {
  for (uint64_t k = 0; k < rounds(); ++k) {
    const double value = ldexp(uniform(1, k) - 0.5, (int)(2000 * uniform(2, k)) - 1000);
    char digits[32];
    double again = 0;
    write_number(digits, value);
    EXPECT(read_number(digits, &again) && again == value, "%s", digits);
  }
}

TEST(noise_gives_finite_values_or_a_message) {
  const char *const pieces[] = {"1", "2", "0", "9", "-",  "+",     ".",      ",",      ":",    ":", "^",
                                "/", "*", "e", " ", "pi", "1e308", "1e-320", "\u2212", "\xe2", "2^"};
  int accepted = 0;
  for (uint64_t k = 0; k < rounds(); ++k) {
    char noise[128] = "";
    for (uint64_t j = 0, used = 0; j < 1 + k % 9; ++j) {
      used += (uint64_t)snprintf(noise + used, sizeof noise - used, "%s", pieces[(int)(COUNT(pieces) * uniform(k, j))]);
    }
    pool memory = {0};
    value_list list;
    report trouble = {""};
    const sama_status status = read_values(&memory, noise, true, &list, &trouble);
    EXPECT(status == SAMA_OK ? list.count >= 1 && list.count <= MOST_VALUES
                             : status == SAMA_BAD_INPUT && trouble.text[0],
           "'%s'", noise);
    for (int j = 0; status == SAMA_OK && j < list.count; ++j) {
      double again = 0;
      EXPECT(read_number(list.texts[j], &again) && again == list.numbers[j], "'%s' gave '%s'", noise, list.texts[j]);
    }
    accepted += status == SAMA_OK;
    pool_free(&memory);
  }
  assert_true(accepted > 100);
}

/* A large array is cleared in one way if its pages are fresh, and in another if they have been used. */
TEST(a_pool_gives_zeros_whatever_the_memory_held) {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
#endif
  for (uint64_t seed = 0; seed < 12; ++seed) {
    pool memory = {0};
    for (uint64_t k = 0; k < 3; ++k) {
      const size_t count = (size_t)((1 << 20) * uniform(seed, k));
      double *values = TAKE(&memory, double, count);
      size_t zeros = 0;
      for (size_t j = 0; j < count; ++j) {
        zeros += values[j] == 0;
      }
      EXPECT(zeros == count && (uintptr_t)values % 64 == 0, "%zu of %zu values are 0", zeros, count);
      memset(values, 1, sizeof *values * (seed % 2 ? count : count / 4));
    }
    pool_free(&memory);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(numbers), cmocka_unit_test(ranges),
                                     cmocka_unit_test(a_pool_gives_zeros_whatever_the_memory_held),
                                     cmocka_unit_test(written_numbers_read_back),
                                     cmocka_unit_test(noise_gives_finite_values_or_a_message)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
