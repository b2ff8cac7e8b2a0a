/* The message that goes with a status. */
#pragma once

#include <sama.h>

typedef struct report {
  char text[1024];
} report;

/* Replaces the message. */
__attribute__((format(printf, 2, 3))) void report_set(report *to, const char *format, ...);

/* Replaces the message, and is the status. */
#define REPORT(to, status, ...) (report_set((to), __VA_ARGS__), (sama_status)(status))
#define BAD_INPUT(to, ...) REPORT(to, SAMA_BAD_INPUT, __VA_ARGS__)
#define OUT_OF_MEMORY(to) REPORT(to, SAMA_FAILED, "out of memory")

/* Adds a caveat to the message of a success, unless it is there already. */
__attribute__((format(printf, 2, 3))) void report_note(report *to, const char *format, ...);

/* Puts "PLACE: " before the message; nothing happens if `place` is NULL. */
void report_locate(report *to, const char *place);

/* Ends the message with the name that is nearest to `typed`, or else with all of the `count` names. */
void report_suggest(report *to, const char *typed, const char *const *names, int count);

/* Ends the message with all of them: among methods, the nearest name is another method. */
void report_choices(report *to, const char *const *names, int count);
