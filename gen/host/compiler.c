#include "host/compiler.h"

#include "host/cache.h"
#include "host/resources.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WORDS = 96, LONG_PATH = PATH_MAX + 64 };

/* The code is straight-line and already simplified, so the passes of -O2 cost time and gain nothing, except the
 * one that fuses products and sums. The library's own functions come from this process. */
static const char FLAGS[] =
    "-O1 -fexpensive-optimizations -ffp-contract=fast -fno-math-errno -w -pipe -fPIC -shared -nostdlib "
    "-DSAMA_KERNEL=sama_loaded_kernel";

typedef struct command {
  int count;
  char *words[MOST_WORDS + 8];
  char program[PATH_MAX];
  struct stat about;
} command;

static void add_words(command *c, const char *text, pool *memory) {
  char *rest = pool_text(memory, text, strlen(text));
  for (char *word = NULL; rest && c->count < MOST_WORDS && (word = strsep(&rest, " \t"));) {
    c->words[c->count] = word;
    c->count += word[0] != 0;
  }
}

static bool is_program(command *c) {
  return stat(c->program, &c->about) == 0 && S_ISREG(c->about.st_mode) && access(c->program, X_OK) == 0;
}

static bool find_program(command *c, const char *name) {
  snprintf(c->program, sizeof c->program, "%s", name);
  if (strchr(name, '/')) {
    return is_program(c);
  }
  const char *folders = getenv("PATH");
  for (const char *at = folders ? folders : "/usr/bin:/bin"; *at; at += strcspn(at, ":"), at += *at == ':') {
    snprintf(c->program, sizeof c->program, "%.*s/%s", (int)strcspn(at, ":"), at, name);
    if (is_program(c)) {
      return true;
    }
  }
  return false;
}

static sama_status make_command(command *c, bool native, pool *memory, report *trouble) {
  const char *own = getenv("SAMA_CC"), *usual = getenv("CC"), *target = getenv("SAMA_CFLAGS");
  const char *name = own && own[0] ? own : usual && usual[0] ? usual : "cc";
  *c = (command){0};
  if (find_program(c, name)) { /* a path may have spaces */
    c->words[c->count++] = c->program;
  } else {
    add_words(c, name, memory);
    if (c->count == 0 || !find_program(c, c->words[0])) {
      return REPORT(trouble, SAMA_FAILED,
                    "the C compiler '%s' was not found; install gcc or clang, or name one in SAMA_CC", name);
    }
  }
  add_words(c, FLAGS, memory);
  add_words(c, target ? target : native ? "-march=native" : "", memory);
  return memory->failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

/* What -march=native depends on. */
static void describe_processor(FILE *out) {
  static const char *const fields[] = {"vendor_id", "cpu family", "model", "flags", "Features", "CPU "};
  FILE *about = fopen("/proc/cpuinfo", "re");
  char line[8192];
  while (about && fgets(line, sizeof line, about) && line[0] != '\n') {
    for (size_t k = 0; k < sizeof fields / sizeof *fields; ++k) {
      fputs(strncmp(line, fields[k], strlen(fields[k])) == 0 ? line : "", out);
    }
  }
  if (about) {
    fclose(about);
  }
}

static bytes key_of(const command *c, const char *source, pool *memory) {
  draft key;
  draft_start(&key);
  if (key.out) {
    fprintf(key.out, "%s\n%s %lld %lld\n", resources_digest, c->program, (long long)c->about.st_size,
            (long long)c->about.st_mtime);
    for (int k = 1; k < c->count; ++k) {
      fprintf(key.out, "%s\n", c->words[k]);
    }
    describe_processor(key.out);
    fputs(source, key.out);
  }
  return draft_finish(&key, memory);
}

/* Runs the compiler, with no shell, and gathers what it prints. */
static sama_status spawn(const command *c, const char *folder, pool *memory, report *trouble) {
  int ends[2], ending = 0;
  if (pipe2(ends, O_CLOEXEC) != 0) {
    return REPORT(trouble, SAMA_FAILED, "cannot run %s: %s", c->program, strerror(errno));
  }
  size_t count = 0;
  while (environ[count]) {
    ++count;
  }
  char temporary[LONG_PATH], **environment = TAKE(memory, char *, count + 2);
  snprintf(temporary, sizeof temporary, "TMPDIR=%s", folder);
  for (size_t k = 0, used = 0; environment && k <= count; ++k) {
    environment[used] = k < count ? environ[k] : temporary;
    used += k == count || strncmp(environ[k], "TMPDIR=", 7) != 0;
  }
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  sigset_t none;
  sigemptyset(&none);
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  pid_t child = 0;
  const int error =
      environment ? posix_spawn(&child, c->program, &actions, &attributes, c->words, environment) : ENOMEM;
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  close(ends[1]);
  bytes said = {0};
  descriptor_read(ends[0], memory, &said);
  close(ends[0]);
  if (error || waitpid(child, &ending, 0) < 0) {
    return REPORT(trouble, SAMA_FAILED, "cannot run %s: %s", c->program, strerror(error ? error : errno));
  }
  const char *cause = !said.data ? "" : strstr(said.data, "error") ? strstr(said.data, "error") : said.data;
  return ending == 0 ? SAMA_OK
                     : REPORT(trouble, SAMA_FAILED, "the C compiler %s failed%s%.*s", c->program, *cause ? ": " : "",
                              (int)strcspn(cause, "\n"), cause);
}

static sama_status compile_in(const char *parent, command c, const char *source, pool *memory, bytes *library,
                              report *trouble) {
  char folder[PATH_MAX], header[LONG_PATH], input[LONG_PATH], output[LONG_PATH], include[] = "-I", to[] = "-o";
  snprintf(folder, sizeof folder, "%.*s/sama-%016x.XXXXXX", PATH_MAX - 64, parent, (unsigned)getpid());
  if (!mkdtemp(folder)) {
    return REPORT(trouble, SAMA_FAILED, "cannot make a folder to compile in, in %s: %s", parent, strerror(errno));
  }
  snprintf(header, sizeof header, "%s/sama.h", folder);
  snprintf(input, sizeof input, "%s%s/kernel.c", folder[0] == '/' ? "" : "./", folder);
  snprintf(output, sizeof output, "%s/kernel.so", folder);
  memcpy((void *)&c.words[c.count], (char *[]){include, folder, input, to, output, NULL}, 6 * sizeof *c.words);
  const resource *declarations = resource_find("runtime/include/sama.h");
  sama_status status =
      file_replace(header, &(bytes){(const char *)declarations->data, declarations->size}, 1, false, trouble);
  status = status == SAMA_OK ? file_replace(input, &(bytes){source, strlen(source)}, 1, false, trouble) : status;
  status = status == SAMA_OK ? spawn(&c, folder, memory, trouble) : status;
  if (status == SAMA_OK && file_read(output, INT_MAX, memory, library) != 0) {
    status = REPORT(trouble, SAMA_FAILED, "the C compiler %s made no library", c.program);
  }
  folder_remove(folder);
  return status;
}

/* Loading from memory runs exactly the bytes that were checked, whatever happens to the cache meanwhile.
 * The loader knows a library by its path, and descriptors are used again, so each path is spelt differently. */
static sama_status load(const bytes *library, const sama_kernel **kernel, report *trouble) {
  const int descriptor = memfd_create("sama-kernel", MFD_CLOEXEC);
  const int error = descriptor < 0 ? errno : descriptor_write(descriptor, library->data, library->size);
  static _Atomic unsigned count;
  char path[128] = "/proc/self/fd/";
  size_t used = strlen(path);
  for (unsigned bits = ++count; bits; bits /= 2) {
    used += (size_t)snprintf(path + used, sizeof path - used, "%s", bits % 2 ? "./" : "/");
  }
  snprintf(path + used, sizeof path - used, "%d", descriptor);
  void *handle = error ? NULL : dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (descriptor >= 0) {
    close(descriptor);
  }
  *kernel = handle ? dlsym(handle, "sama_loaded_kernel") : NULL;
  return *kernel
             ? SAMA_OK
             : REPORT(trouble, SAMA_FAILED, "cannot load the compiled kernel: %s", error ? strerror(error) : dlerror());
}

sama_status compiler_load(const char *source, const sama_kernel **kernel, report *trouble) {
  pool memory = {0};
  command c, plain;
  bytes library = {0};
  sama_status status = make_command(&c, true, &memory, trouble);
  status = status == SAMA_OK ? make_command(&plain, false, &memory, trouble) : status;
  const bytes key = status == SAMA_OK ? key_of(&c, source, &memory) : library;
  status = status == SAMA_OK && !key.data ? OUT_OF_MEMORY(trouble) : status;
  const bool cached = status == SAMA_OK && cache_find(&key, &memory, &library);
  if (status == SAMA_OK && !cached) { /* any one of these may be full or read-only */
    const char *places[] = {cache_folder(), getenv("TMPDIR"), "/tmp"};
    status = SAMA_FAILED;
    for (int k = 0; status != SAMA_OK && k < 6; ++k) { /* and not every compiler has -march=native */
      const char *place = places[k / 2];
      status = place && place[0] && (k % 2 == 0 || plain.count != c.count)
                   ? compile_in(place, k % 2 ? plain : c, source, &memory, &library, trouble)
                   : status;
    }
  }
  status = status == SAMA_OK ? load(&library, kernel, trouble) : status;
  if (status == SAMA_OK && !cached) {
    cache_store(&key, &library);
  }
  pool_free(&memory);
  return status;
}
