/* Whole files. An old one is replaced only once the new one is complete. */
#pragma once

#include "base/pool.h"
#include "base/report.h"

#include <stdio.h>

typedef struct bytes {
  const char *data; /* followed by a zero */
  size_t size;
} bytes;

/* Returns 0 or an errno; EFBIG past `limit` bytes, and EINVAL for what is not a regular file. */
int file_read(const char *path, size_t limit, pool *memory, bytes *content);

/* Reads a descriptor to its end. Returns 0 or an errno. */
int descriptor_read(int descriptor, pool *memory, bytes *content);
int descriptor_write(int descriptor, const void *data, size_t size);

/* Writes the pieces one after another; `durable` waits for the disk. */
sama_status file_replace(const char *path, const bytes *pieces, int count, bool durable, report *trouble);

/* Refuses, before any long work, a path that cannot be written. */
sama_status file_check_writable(const char *path, report *trouble);

/* Refuses to write where an input lies, under any of its names. */
sama_status file_check_distinct(const char *path, const char *input, report *trouble);

/* Makes a folder and those above it. Returns 0 or an errno. */
int folder_make(const char *path, unsigned mode);

/* A stream that gathers text in memory. */
typedef struct draft {
  FILE *out; /* NULL if memory ran out */
  char *data;
  size_t size;
} draft;

void draft_start(draft *d);

/* Ends the draft, and moves its text into a pool; the data is NULL if memory ran out. */
bytes draft_finish(draft *d, pool *memory);

/* Ends the draft, and writes it to `path` if `status` is a success. */
sama_status draft_save(draft *d, sama_status status, const char *path, report *trouble);
