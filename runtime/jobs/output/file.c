#include "jobs/output/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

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

/* Where a path leads. */
typedef struct destination {
  char folder[PATH_MAX], path[PATH_MAX];
  int descriptor; /* of this process, if the path names one, as /dev/stdout does; else -1 */
  bool exists;
  struct stat about;
} destination;

/* Follows the links at the end of a path, also to a file that is not there yet. Returns 0 or an errno. */
static int find_destination(const char *path, destination *to) {
  char own[64], real[PATH_MAX], link[PATH_MAX];
  snprintf(own, sizeof own, "/proc/%d/fd", (int)getpid());
  to->descriptor = -1;
  if (snprintf(to->path, PATH_MAX, "%s", path) >= PATH_MAX) {
    return ENAMETOOLONG;
  }
  for (int links = 0; links < MOST_LINKS; ++links) {
    const char *slash = strrchr(to->path, '/'), *name = slash ? slash + 1 : to->path;
    snprintf(to->folder, PATH_MAX, "%.*s.", (int)(name - to->path), to->path);
    if (realpath(to->folder, real) && strcmp(real, own) == 0) {
      to->descriptor = (int)strtol(name, NULL, 10);
      return (fcntl(to->descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY || fstat(to->descriptor, &to->about) ? EBADF : 0;
    }
    const ssize_t length = readlink(to->path, link, sizeof link - 1);
    if (length < 0) {
      to->exists = stat(to->path, &to->about) == 0;
      return to->exists || errno == ENOENT ? 0 : errno;
    }
    const size_t kept = link[0] == '/' ? 0 : (size_t)(name - to->path);
    if (kept + (size_t)length >= PATH_MAX) {
      return ENAMETOOLONG;
    }
    memcpy(to->path + kept, link, (size_t)length);
    to->path[kept + (size_t)length] = 0;
  }
  return ELOOP;
}

/* Writes beside the destination under a short name, and renames that. */
static int replace(const destination *to, const bytes *pieces, int count, bool durable) {
  char partial[PATH_MAX + 64];
  int descriptor = -1;
  errno = EEXIST;
  for (int attempt = 0; descriptor < 0 && errno == EEXIST && attempt < 100; ++attempt) {
    snprintf(partial, sizeof partial, "%s/sama-%016x.%d.partial", to->folder, (unsigned)getpid(), attempt);
    descriptor = open(partial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, durable && !to->exists ? 0666 : 0600);
  }
  if (descriptor >= 0 && durable && to->exists) { /* the owner is only a wish, and the group a lesser one */
    const bool grouped = fchown(descriptor, to->about.st_uid, to->about.st_gid) == 0 ||
                         fchown(descriptor, (uid_t)-1, to->about.st_gid) == 0;
    fchmod(descriptor, to->about.st_mode & (grouped ? 0777U : 0707U));
  }
  int error = write_pieces(descriptor, pieces, count, durable);
  error = !error && rename(partial, to->path) != 0 ? errno : error;
  if (error && descriptor >= 0) {
    unlink(partial);
  }
  return error;
}

sama_status file_replace(const char *path, const bytes *pieces, int count, bool durable, report *trouble) {
  destination to;
  int error = find_destination(path, &to);
  if (!error && to.descriptor >= 0) { /* it goes on where the stream stands */
    error = write_pieces(fcntl(to.descriptor, F_DUPFD_CLOEXEC, 0), pieces, count, false);
  } else if (!error && to.exists && !S_ISREG(to.about.st_mode)) {
    error = write_pieces(open(to.path, O_WRONLY | O_CLOEXEC), pieces, count, false);
  } else if (!error) {
    error = replace(&to, pieces, count, durable);
  }
  return error ? REPORT(trouble, SAMA_FAILED, "cannot write %s: %s", path, strerror(error)) : SAMA_OK;
}

sama_status file_check_writable(const char *path, report *trouble) {
  destination to;
  int error = find_destination(path, &to);
  if (!error && to.descriptor < 0) {
    error = to.exists && S_ISDIR(to.about.st_mode)                                      ? EISDIR
            : to.exists && access(to.path, W_OK) != 0                                   ? errno
            : (!to.exists || S_ISREG(to.about.st_mode)) && access(to.folder, W_OK) != 0 ? errno
                                                                                        : 0;
  }
  return error ? REPORT(trouble, error == EBADF ? SAMA_FAILED : SAMA_BAD_INPUT, "cannot write %s: %s", path,
                        strerror(error))
               : SAMA_OK;
}

sama_status file_check_distinct(const char *path, const char *input, report *trouble) {
  struct stat a, b;
  return stat(path, &a) == 0 && stat(input, &b) == 0 && S_ISREG(a.st_mode) && a.st_dev == b.st_dev &&
                 a.st_ino == b.st_ino
             ? BAD_INPUT(trouble, "writing %s would replace the stencil file %s; choose another name", path, input)
             : SAMA_OK;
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
