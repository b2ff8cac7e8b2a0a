/* Allocations that are freed together. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct pool {
  struct pool_link *newest;
  size_t bytes;
  bool failed; /* some allocation gave NULL; one test serves for a run of them */
} pool;

/* Zeroed memory for `count` items, aligned for any vector type. */
void *pool_take(pool *from, size_t count, size_t size);

#define TAKE(from, type, count) ((type *)pool_take((from), (size_t)(count), sizeof(type)))

/* A vector of `size` zeros, with slack on both sides that vector loops may read. */
double *vector_take(pool *from, ptrdiff_t size);

/* A copy of the first `length` bytes of `text`, with a final zero. */
char *pool_text(pool *from, const char *text, size_t length);

/* Formats text into a pool; it is empty if memory ran out. */
__attribute__((format(printf, 2, 3))) const char *pool_format(pool *from, const char *format, ...);

void pool_free(pool *from);

/* The memory that this process can count on, in bytes. */
double memory_available(void);
