#include "host/cache.h"

#include "base/values.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { DEFAULT_MIB = 256, ABANDONED_SECONDS = 3600, ENTRY_PATH = PATH_MAX + 300 };

/* FNV-1a, a word at a time. */
uint64_t checksum(const bytes *pieces, int count) {
  uint64_t sum = 0xcbf29ce484222325U;
  for (const bytes *piece = pieces; piece < pieces + count; ++piece) {
    for (size_t at = 0; at < piece->size; at += sizeof sum) {
      uint64_t word = 0;
      memcpy(&word, piece->data + at, piece->size - at < sizeof word ? piece->size - at : sizeof word);
      sum = (sum ^ word) * 0x100000001b3U;
      sum ^= sum >> 29U;
    }
  }
  return sum;
}

const char *cache_folder(void) {
  static _Thread_local char path[PATH_MAX];
  static _Thread_local bool looked, usable;
  if (!looked) {
    const char *own = getenv("SAMA_CACHE"), *shared = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    const bool has_own = own && own[0], has_shared = shared && shared[0] == '/';
    snprintf(path, sizeof path,
             has_own      ? "%s"
             : has_shared ? "%s/sama"
                          : "%s/.cache/sama",
             has_own      ? own
             : has_shared ? shared
             : home       ? home
                          : "");
    struct stat about;
    /* Its code gets run, so a folder that others may have written to is not used. */
    usable = (has_own || has_shared || (home && home[0])) && folder_make(path, 0700) == 0 && stat(path, &about) == 0 &&
             S_ISDIR(about.st_mode) && about.st_uid == geteuid() && !(about.st_mode & (S_IWGRP | S_IWOTH));
    looked = true;
  }
  return usable ? path : NULL;
}

static bool entry_path(const bytes *key, char path[ENTRY_PATH]) {
  return cache_folder() &&
         snprintf(path, ENTRY_PATH, "%s/sama-%016llx", cache_folder(), (unsigned long long)checksum(key, 1)) > 0;
}

bool cache_find(const bytes *key, pool *memory, bytes *value) {
  char path[ENTRY_PATH];
  bytes entry;
  uint64_t stored = 0;
  if (!entry_path(key, path) || file_read(path, INT_MAX, memory, &entry) != 0 ||
      entry.size < key->size + sizeof stored) {
    return false;
  }
  *value = (bytes){entry.data, entry.size - key->size - sizeof stored};
  memcpy(&stored, entry.data + entry.size - sizeof stored, sizeof stored);
  if (memcmp(entry.data + value->size, key->data, key->size) != 0 || stored != checksum((bytes[]){*value, *key}, 2)) {
    return false;
  }
  utimensat(AT_FDCWD, path, NULL, 0);
  return true;
}

void folder_remove(const char *path) {
  DIR *folder = opendir(path);
  for (const struct dirent *item = NULL; folder && (item = readdir(folder));) {
    unlinkat(dirfd(folder), item->d_name, 0);
  }
  if (folder) {
    closedir(folder);
  }
  rmdir(path);
}

typedef struct listed {
  char name[64];
  struct timespec used;
  double size;
} listed;

static int newest_first(const void *a, const void *b) {
  const struct timespec *x = &((const listed *)a)->used, *y = &((const listed *)b)->used;
  return x->tv_sec != y->tv_sec ? (x->tv_sec < y->tv_sec) - (x->tv_sec > y->tv_sec)
                                : (x->tv_nsec < y->tv_nsec) - (x->tv_nsec > y->tv_nsec);
}

/* Whether a name is "sama-", 16 hex digits, and then `rest`: the folder may hold files of the user's too. */
static bool is_ours(const char *name, const char **rest) {
  *rest = name + 21;
  return strncmp(name, "sama-", 5) == 0 && strspn(name + 5, "0123456789abcdef") == 16;
}

/* Lists the entries into `out`, and clears away what killed runs have left. */
static void list_entries(DIR *folder, FILE *out) {
  for (const struct dirent *item = NULL; (item = readdir(folder));) {
    struct stat about;
    const char *rest = NULL;
    char path[ENTRY_PATH];
    snprintf(path, sizeof path, "%s/%s", cache_folder(), item->d_name);
    if (!is_ours(item->d_name, &rest) || lstat(path, &about) != 0) {
      continue;
    }
    if (!*rest) {
      listed entry = {.used = about.st_mtim, .size = 512.0 * (double)about.st_blocks};
      memcpy(entry.name, item->d_name, (size_t)(rest - item->d_name));
      fwrite(&entry, sizeof entry, 1, out);
    } else if (time(NULL) - about.st_mtime > ABANDONED_SECONDS && unlink(path) != 0 && S_ISDIR(about.st_mode)) {
      folder_remove(path);
    }
  }
}

static void trim(double room) {
  DIR *folder = opendir(cache_folder());
  draft listing;
  draft_start(&listing);
  if (folder && listing.out) {
    list_entries(folder, listing.out);
    fflush(listing.out);
    listed *entries = (listed *)(void *)listing.data;
    qsort(entries, listing.size / sizeof *entries, sizeof *entries, newest_first);
    for (size_t k = 0; k < listing.size / sizeof *entries; ++k) {
      room -= entries[k].size;
      if (room < 0) {
        unlinkat(dirfd(folder), entries[k].name, 0);
      }
    }
  }
  if (folder) {
    closedir(folder);
  }
  pool memory = {0};
  draft_finish(&listing, &memory);
  pool_free(&memory);
}

void cache_store(const bytes *key, const bytes *value) {
  char path[ENTRY_PATH];
  if (!entry_path(key, path)) {
    return;
  }
  const uint64_t sum = checksum((bytes[]){*value, *key}, 2);
  const char *setting = getenv("SAMA_CACHE_MIB");
  double mebibytes = 0;
  report ignored;
  const bool written =
      file_replace(path, (bytes[]){*value, *key, {(const char *)&sum, sizeof sum}}, 3, false, &ignored) == SAMA_OK;
  mebibytes = setting && read_number(setting, &mebibytes) ? mebibytes : DEFAULT_MIB;
  trim(mebibytes * 0x1p20 / (written ? 1 : 64)); /* on a full disk, give most of the room back */
}
