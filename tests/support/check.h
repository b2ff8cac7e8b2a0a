/* CMocka, with assertions that say which case failed. */
#pragma once

#include "support/command_line.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* The abort is never reached; it tells analyzers that a failure does not return. */
#define EXPECT(condition, ...) ((condition) ? (void)0 : (print_error("%s\n", text(__VA_ARGS__)), fail(), abort()))

static inline void expect_near(double value, double expected, double tolerance, const char *what) {
  EXPECT(value == expected || fabs(value - expected) <= tolerance, "%s: %.10g is not within %g of %.10g", what, value,
         tolerance, expected);
}

static inline void expect_within(double value, double low, double high, const char *what) {
  EXPECT(value >= low && value <= high, "%s: %.10g is not between %.10g and %.10g", what, value, low, high);
}

static inline void expect_text(const char *whole, const char *part) {
  EXPECT(whole && strstr(whole, part), "'%s' is not in: %s", part, whole);
}

/* Runs a line that must succeed, and returns its standard output. */
static inline const char *output_of(const char *line) {
  const run_result result = run(line);
  EXPECT(result.status == 0, "%s: status %d: %s%s", line, result.status, result.out, result.err);
  return result.out;
}

/* Runs a line that must fail with one line on standard error, and no result. */
static inline void expect_refusal(const char *line, int status, const char *message) {
  const run_result result = run(line);
  EXPECT(result.status == status && !result.out[0] && strstr(result.err, message) &&
             strchr(result.err, '\n') == strrchr(result.err, '\n'),
         "%s: expected status %d and '%s', got %d: %s%s", line, status, message, result.status, result.out, result.err);
}

/* jq is the independent reader of the JSON. */
static inline const char *query(const char *line, const char *filter) {
  return output_of(text("jq -cr '%s' %s", filter, scratch_file("result.json", output_of(line))));
}

/* A member of the first result in the program's JSON. */
static inline double json_number(const char *json, const char *name) {
  const char *results = strstr(json, "\"results\""), *member = results ? strstr(results, text("\"%s\": ", name)) : NULL;
  EXPECT(member, "no member '%s' in: %s", name, json);
  member += strlen(name) + 4;
  return strtod(member + (*member == '"'), NULL);
}
