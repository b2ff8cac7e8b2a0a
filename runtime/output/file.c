#include "output/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void draft_start(draft *d) {
  *d = (draft){0};
  d->out = open_memstream(&d->data, &d->size);
}

bytes draft_finish(draft *d, pool *memory) {
  const bool failed = !d->out || ferror(d->out);
  const bool whole = d->out && fclose(d->out) == 0 && !failed;
  const bytes text = {whole ? pool_text(memory, d->data, d->size) : NULL, d->size};
  free(d->data);
  *d = (draft){0};
  return text;
}

sama_status draft_save(draft *d, sama_status status, const char *path, report *trouble) {
  pool memory = {0};
  const bytes text = draft_finish(d, &memory);
  if (status == SAMA_OK) {
    status = text.data ? file_replace(path, &text, 1, true, trouble) : OUT_OF_MEMORY(trouble);
  }
  pool_free(&memory);
  return status;
}

int descriptor_read(int descriptor, pool *memory, bytes *content) {
  draft gathered;
  draft_start(&gathered);
  char piece[1 << 15];
  int error = 0;
  for (ssize_t count = 1; gathered.out && count != 0 && !error;) {
    count = read(descriptor, piece, sizeof piece);
    error = count < 0 && errno != EINTR ? errno : 0;
    fwrite(piece, 1, count > 0 ? (size_t)count : 0, gathered.out);
  }
  *content = draft_finish(&gathered, memory);
  return error ? error : content->data ? 0 : ENOMEM;
}

int descriptor_write(int descriptor, const void *data, size_t size) {
  for (size_t done = 0; done < size;) {
    const ssize_t count = write(descriptor, (const char *)data + done, size - done);
    if (count < 0 && errno != EINTR) {
      return errno;
    }
    done += count > 0 ? (size_t)count : 0;
  }
  return 0;
}

int file_read(const char *path, size_t limit, pool *memory, bytes *content) {
  *content = (bytes){0};
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) {
    return errno;
  }
  struct stat about;
  const int error = fstat(descriptor, &about) != 0  ? errno
                    : S_ISDIR(about.st_mode)        ? EISDIR
                    : !S_ISREG(about.st_mode)       ? EINVAL
                    : (size_t)about.st_size > limit ? EFBIG
                                                    : descriptor_read(descriptor, memory, content);
  close(descriptor);
  return error;
}

static int write_pieces(int descriptor, const bytes *pieces, int count, bool durable) {
  int error = descriptor < 0 ? errno : 0;
  for (int k = 0; !error && k < count; ++k) {
    error = descriptor_write(descriptor, pieces[k].data, pieces[k].size);
  }
  error = !error && durable && fsync(descriptor) != 0 ? errno : error;
  return descriptor >= 0 && close(descriptor) != 0 && !error ? errno : error;
}

sama_status file_replace(const char *path, const bytes *pieces, int count, bool durable, report *trouble) {
  struct stat old;
  const bool exists = stat(path, &old) == 0;
  int error = 0;
  if (exists && !S_ISREG(old.st_mode)) { /* such as /dev/stdout */
    error = write_pieces(open(path, O_WRONLY | O_CLOEXEC), pieces, count, false);
  } else {
    char resolved[PATH_MAX], partial[PATH_MAX + 64];
    const char *target = exists && realpath(path, resolved) ? resolved : path;
    int descriptor = -1;
    errno = EEXIST;
    for (int attempt = 0; descriptor < 0 && errno == EEXIST && attempt < 100; ++attempt) {
      snprintf(partial, sizeof partial, "%.*s.%d-%d.partial", PATH_MAX, target, (int)getpid(), attempt);
      descriptor = open(partial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                        !durable ? 0600
                        : exists ? old.st_mode & 0777U
                                 : 0666);
    }
    error = write_pieces(descriptor, pieces, count, durable);
    error = !error && rename(partial, target) != 0 ? errno : error;
    if (error && descriptor >= 0) {
      unlink(partial);
    }
  }
  return error ? REPORT(trouble, SAMA_FAILED, "cannot write %s: %s", path, strerror(error)) : SAMA_OK;
}

sama_status file_check_writable(const char *path, report *trouble) {
  struct stat about;
  const bool exists = stat(path, &about) == 0;
  const char *slash = strrchr(path, '/');
  char folder[PATH_MAX];
  snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
  const int error = exists && S_ISDIR(about.st_mode)                                   ? EISDIR
                    : (exists && access(path, W_OK) != 0)                              ? errno
                    : (!exists || S_ISREG(about.st_mode)) && access(folder, W_OK) != 0 ? errno
                                                                                       : 0;
  return error ? BAD_INPUT(trouble, "cannot write %s: %s", path, strerror(error)) : SAMA_OK;
}

int folder_make(const char *path, unsigned mode) {
  char prefix[PATH_MAX];
  const size_t length = strlen(path);
  if (length == 0 || length >= sizeof prefix) {
    return length ? ENAMETOOLONG : ENOENT;
  }
  for (size_t end = 1; end <= length; ++end) {
    if (path[end] == '/' || end == length) {
      snprintf(prefix, sizeof prefix, "%.*s", (int)end, path);
      if (access(prefix, F_OK) != 0 && mkdir(prefix, mode) != 0 && errno != EEXIST) {
        return errno;
      }
    }
  }
  return 0;
}
