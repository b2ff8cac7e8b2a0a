/* The generator's Lua, the templates, the bundled stencils and sama.h, which the build puts into the program. */
#pragma once

#include <stddef.h>

typedef struct resource {
  const char *path; /* from the project's root */
  const unsigned char *data;
  size_t size;
} resource;

/* Sorted by path; it ends with a NULL path. */
extern const resource resources[];

/* A hash of them all. */
extern const char resources_digest[];

/* NULL if there is none. */
const resource *resource_find(const char *path);
