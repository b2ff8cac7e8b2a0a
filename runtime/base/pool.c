#include "base/pool.h"

#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { ALIGNMENT = 64, LARGE_BYTES = 1 << 21, SLACK = 24 /* doubles */ };

struct pool_link {
  struct pool_link *older;
};

/* Faulting in a large array by small pages costs as much as an iteration on it. The system may decline. */
static void ask_for_large_pages(char *start, size_t bytes) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  madvise(start + page - (uintptr_t)start % page, bytes - page, MADV_HUGEPAGE);
}

void *pool_take(pool *from, size_t count, size_t size) {
  const size_t overhead = sizeof(struct pool_link) + ALIGNMENT;
  struct pool_link *link = size && count > (SIZE_MAX - overhead) / size ? NULL : calloc(1, count * size + overhead);
  if (!link) {
    from->failed = true;
    return NULL;
  }
  link->older = from->newest;
  from->newest = link;
  from->bytes += count * size;
  char *start = (char *)(link + 1);
  if (count * size >= LARGE_BYTES) {
    ask_for_large_pages(start, count * size);
  }
  return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

double *vector_take(pool *from, ptrdiff_t size) {
  double *start = TAKE(from, double, size + 2 * (ptrdiff_t)SLACK);
  return start ? start + SLACK : NULL;
}

char *pool_text(pool *from, const char *text, size_t length) {
  char *copy = TAKE(from, char, length + 1);
  return copy ? memcpy(copy, text, length) : NULL;
}

const char *pool_format(pool *from, const char *format, ...) {
  char text[2048];
  va_list values;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  const char *copy = pool_text(from, text, strlen(text));
  return copy ? copy : "";
}

void pool_free(pool *from) {
  while (from->newest) {
    struct pool_link *link = from->newest;
    from->newest = link->older;
    free(link);
  }
  *from = (pool){0};
}

double memory_available(void) {
  double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = fmin(bytes, (double)limit.rlim_cur);
  }
  FILE *container = fopen("/sys/fs/cgroup/memory.max", "re");
  if (container) {
    char line[32];
    const double allowed = fgets(line, sizeof line, container) ? (double)strtoull(line, NULL, 10) : 0;
    bytes = allowed > 0 ? fmin(bytes, allowed) : bytes;
    fclose(container);
  }
  return bytes;
}
