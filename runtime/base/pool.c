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

enum { ALIGNMENT = 64, LARGE_PAGE = 1 << 21, SLACK = 24 /* doubles */ };

struct pool_link {
  struct pool_link *older;
};

static char *aligned(char *start, size_t alignment) {
  return start + (alignment - (uintptr_t)start % alignment) % alignment;
}

/* Faulting in an array by small pages costs as much as an iteration on it, and calloc may touch them before large ones
 * can be asked for. The system may decline those. It clears fresh pages itself, once they are used. */
static void clear_large(char *start, size_t bytes) {
  const size_t whole = bytes / LARGE_PAGE * LARGE_PAGE;
  unsigned char resident = 0;
  madvise(start, whole, MADV_HUGEPAGE);
  const bool fresh =
      mincore(start + whole / 2, 1, &resident) == 0 && !(resident & 1U) && madvise(start, whole, MADV_DONTNEED) == 0;
  memset(fresh ? start + whole : start, 0, fresh ? bytes - whole : bytes);
}

void *pool_take(pool *from, size_t count, size_t size) {
  const bool fits = !size || count <= SIZE_MAX / 2 / size, large = fits && count * size >= LARGE_PAGE;
  /* Arrays that start at the same place in their pages would compete for the sets of the cache. */
  const size_t offset = large ? from->bytes / LARGE_PAGE % 31 * 17 * ALIGNMENT : 0, bytes = offset + count * size;
  struct pool_link *link = !fits   ? NULL
                           : large ? malloc(sizeof *link + LARGE_PAGE + bytes)
                                   : calloc(1, sizeof *link + ALIGNMENT + bytes);
  if (!link) {
    from->failed = true;
    return NULL;
  }
  link->older = from->newest;
  from->newest = link;
  from->bytes += count * size;
  char *start = aligned((char *)(link + 1), large ? LARGE_PAGE : ALIGNMENT);
  if (large) {
    clear_large(start, bytes);
  }
  return start + offset;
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
