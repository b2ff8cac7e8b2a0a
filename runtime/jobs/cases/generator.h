/* What a job asks of the generator. The program's host provides it; a stand-alone analyzer has
 * its one kernel in place of it. */
#pragma once

#include "jobs/output/file.h"

enum { MOST_REQUEST_PAIRS = 64, MOST_KERNELS = 500 };

typedef struct request {
  const char *command, *path; /* the commands are those of gen/main.lua */
  const char *text;           /* or NULL: what to take for the content of that path */
  int count;
  struct {
    bool setting; /* from --set, not an option */
    const char *name, *value;
  } pairs[MOST_REQUEST_PAIRS];
} request;

static inline void request_add(request *r, bool setting, const char *name, const char *value) {
  r->pairs[r->count].setting = setting;
  r->pairs[r->count].name = name;
  r->pairs[r->count++].value = value;
}

typedef struct generated {
  bytes text;
  bytes sources; /* the paths of the files that were read, each ended by a zero */
} generated;

typedef struct generator {
  const sama_kernel *only_kernel; /* not NULL in a stand-alone analyzer, which has none of the rest */
  const char *package_folder;     /* where find_package(sama) should look */
  sama_status (*load_kernel)(const request *r, const sama_kernel **kernel, report *trouble);
  sama_status (*run)(const request *r, pool *memory, generated *result, report *trouble);
} generator;

/* The text after the first of several that are each ended by a zero. */
static inline const char *next_text(const char *text) { return text + __builtin_strlen(text) + 1; }
