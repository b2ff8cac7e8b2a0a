#include "host/host.h"

#include "host/cache.h"
#include "host/compiler.h"
#include "host/interpreter.h"
#include "host/resources.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bytes key_of(const request *r, pool *memory) {
  draft key;
  draft_start(&key);
  if (key.out) {
    fprintf(key.out, "%s %s %s%c", resources_digest, r->command, r->path, 0);
    fprintf(key.out, "%c%s%c", r->text ? '=' : '@', r->text ? r->text : "", 0);
    for (int k = 0; k < r->count; ++k) {
      fprintf(key.out, "%c%s%c%s%c", r->pairs[k].setting ? '+' : '-', r->pairs[k].name, 0, r->pairs[k].value, 0);
    }
  }
  return draft_finish(&key, memory);
}

/* Takes a record apart. With `verify`, it is false if any file is not as it was. */
static bool read_record(const bytes *record, bool verify, pool *memory, generated *result) {
  size_t size = 0;
  memcpy(&size, record->data + record->size - sizeof size, sizeof size);
  const char *end = record->data + record->size - sizeof size;
  result->text = (bytes){record->data, record->size - sizeof size - size - 1};
  draft paths;
  draft_start(&paths);
  bool current = paths.out;
  for (const char *path = end - size; current && path < end; path = next_text(next_text(path))) {
    bytes content;
    char stamp[48] = "";
    if (verify) {
      source_stamp(path, memory, &content, stamp);
      current = strcmp(stamp, next_text(path)) == 0;
    }
    fwrite(path, 1, *next_text(path) ? strlen(path) + 1 : 0, paths.out);
  }
  result->sources = draft_finish(&paths, memory);
  return current && result->sources.data;
}

/* The generator's record for a request, from the cache if that is current. */
static sama_status find_record(const request *r, const bytes *key, pool *memory, bytes *record, generated *result,
                               report *trouble) {
  if (!key->data) {
    return OUT_OF_MEMORY(trouble);
  }
  if (cache_find(key, memory, record) && read_record(record, true, memory, result)) {
    return SAMA_OK;
  }
  const sama_status status = interpreter_run(r, memory, record, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  cache_store(key, record);
  return read_record(record, false, memory, result) ? SAMA_OK : OUT_OF_MEMORY(trouble);
}

static sama_status run(const request *r, pool *memory, generated *result, report *trouble) {
  const bytes key = key_of(r, memory);
  bytes record;
  return find_record(r, &key, memory, &record, result, trouble);
}

/* A kernel stays for the life of the process, with the end of its record: the files that it was made from. */
typedef struct loaded {
  bytes key, files;
  const sama_kernel *kernel;
  const struct loaded *older;
  pool memory;
} loaded;

static const loaded *_Atomic newest;

static void remember(const bytes *key, const bytes *record, const generated *source, const sama_kernel *kernel) {
  pool memory = {0};
  const size_t size = record->size - source->text.size;
  loaded *added = TAKE(&memory, loaded, 1);
  const bytes key_copy = {pool_text(&memory, key->data, key->size), key->size},
              files = {pool_text(&memory, record->data + source->text.size, size), size};
  if (memory.failed) {
    pool_free(&memory);
    return;
  }
  *added = (loaded){key_copy, files, kernel, newest, memory};
  while (!atomic_compare_exchange_weak(&newest, &added->older, added)) {
  }
}

static sama_status load_kernel(const request *r, const sama_kernel **kernel, report *trouble) {
  pool memory = {0};
  const bytes key = key_of(r, &memory);
  generated source;
  const loaded *known = key.data ? newest : NULL;
  while (known && (known->key.size != key.size || memcmp(known->key.data, key.data, key.size) != 0 ||
                   !read_record(&known->files, true, &memory, &source))) {
    known = known->older;
  }
  bytes record;
  *kernel = known ? known->kernel : NULL;
  sama_status status = known ? SAMA_OK : find_record(r, &key, &memory, &record, &source, trouble);
  if (status == SAMA_OK && !known && (status = compiler_load(source.text.data, kernel, trouble)) == SAMA_OK) {
    remember(&key, &record, &source, *kernel);
  }
  pool_free(&memory);
  return status;
}

static char folder[PATH_MAX];

/* The build folder holds its package beside the program; an installed one lies under the prefix. */
static void find_package_folder(void) {
  char config[PATH_MAX + 32];
  char *slash = realpath("/proc/self/exe", folder) ? strrchr(folder, '/') : NULL;
  *(slash ? slash : folder) = 0;
  snprintf(config, sizeof config, "%s/samaConfig.cmake", folder);
  slash = access(config, F_OK) == 0 ? NULL : strrchr(folder, '/');
  if (slash) {
    *slash = 0;
  }
}

const generator *host_generator(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  static const generator host = {.package_folder = folder, .load_kernel = load_kernel, .run = run};
  pthread_once(&once, find_package_folder);
  return &host;
}
