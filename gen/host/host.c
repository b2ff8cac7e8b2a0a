#include "host/host.h"

#include "cli/commands.h"
#include "host/cache.h"
#include "host/compiler.h"
#include "host/interpreter.h"
#include "host/resources.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bytes key_of(const request *r, pool *memory) {
  draft key;
  draft_start(&key);
  if (key.out) {
    fprintf(key.out, "%s %s %s%c", resources_digest, r->command, r->path, 0);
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

static sama_status run(const request *r, pool *memory, generated *result, report *trouble) {
  const bytes key = key_of(r, memory);
  bytes record;
  if (!key.data) {
    return OUT_OF_MEMORY(trouble);
  }
  if (cache_find(&key, memory, &record) && read_record(&record, true, memory, result)) {
    return SAMA_OK;
  }
  const sama_status status = interpreter_run(r, memory, &record, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  cache_store(&key, &record);
  return read_record(&record, false, memory, result) ? SAMA_OK : OUT_OF_MEMORY(trouble);
}

static sama_status load_kernel(const request *r, const sama_kernel **kernel, report *trouble) {
  static struct {
    bytes key;
    const sama_kernel *kernel;
  } loaded[2 * MOST_KERNELS]; /* a case may need a second, with more levels */
  static int count;
  static pool keys;
  pool memory = {0};
  const bytes key = key_of(r, &memory);
  sama_status status = key.data ? SAMA_OK : OUT_OF_MEMORY(trouble);
  int index = 0;
  while (status == SAMA_OK && index < count &&
         (loaded[index].key.size != key.size || memcmp(loaded[index].key.data, key.data, key.size) != 0)) {
    ++index;
  }
  if (status == SAMA_OK && index == count) {
    generated source;
    status = count < 2 * MOST_KERNELS ? run(r, &memory, &source, trouble)
                                      : BAD_INPUT(trouble, "the lists need more than %d kernels", MOST_KERNELS);
    status = status == SAMA_OK ? compiler_load(source.text.data, &loaded[count].kernel, trouble) : status;
    if (status == SAMA_OK) {
      loaded[count].key = (bytes){pool_text(&keys, key.data, key.size), key.size};
      count += !keys.failed;
    }
  }
  *kernel = status == SAMA_OK ? loaded[index].kernel : NULL;
  pool_free(&memory);
  return status;
}

/* The build folder holds its package beside the program; an installed one lies under the prefix. */
static void find_package_folder(char folder[PATH_MAX]) {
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
  static char folder[PATH_MAX];
  static const generator host = {.package_folder = folder, .load_kernel = load_kernel, .run = run};
  find_package_folder(folder);
  return &host;
}
