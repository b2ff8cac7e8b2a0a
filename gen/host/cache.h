/* A folder of entries that only its user can reach. Nothing depends on it: an entry that is missing, damaged or
 * cannot be written is made again. Each holds its value, its whole key and a checksum. */
#pragma once

#include "jobs/output/file.h"

#include <stdint.h>

uint64_t checksum(const bytes *pieces, int count);

/* NULL if there is no usable one. */
const char *cache_folder(void);

bool cache_find(const bytes *key, pool *memory, bytes *value);

/* Also removes the entries that were used longest ago, to keep within the size. */
void cache_store(const bytes *key, const bytes *value);

/* Removes a folder that holds only files. */
void folder_remove(const char *path);
