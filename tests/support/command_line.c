#include "support/command_line.h"

#include "host/host.h"
#include "interfaces/command_line/words.h"
#include "jobs/cases/cases.h"

#include <fcntl.h>
#include <ftw.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WORDS = 128 };

static pool lasting;

static void require(bool condition, const char *subject, const char *message) {
  if (!condition) {
    fprintf(stderr, "%s: %s\n", subject, message);
    exit(1);
  }
}

void *keep(size_t count, size_t size) {
  void *memory = pool_take(&lasting, count, size);
  require(memory, "keep", "out of memory");
  return memory;
}

const char *text(const char *format, ...) {
  char *made = NULL;
  va_list values;
  va_start(values, format);
  const int length = vasprintf(&made, format, values);
  va_end(values);
  require(length >= 0, format, "out of memory");
  const char *copy = pool_text(&lasting, made, (size_t)length);
  free(made);
  return copy;
}

static int split(const char *line, char **words) {
  int count = 0;
  for (char *rest = pool_text(&lasting, line, strlen(line));
       rest && *(rest += strspn(rest, " ")) && count < MOST_WORDS - 1;) {
    const bool quoted = *rest == '\'';
    rest += quoted;
    words[count++] = strsep(&rest, quoted ? "'" : " ");
  }
  words[count] = NULL;
  return count;
}

sama_problem problem_of(const char *line) {
  char *words[MOST_WORDS];
  const int count = split(text("sama %s", line), words);
  arguments a;
  case_list cases = {0};
  report trouble = {""};
  require(arguments_read(&a, count, words, false, &trouble) == SAMA_OK &&
              cases_make(&cases, &a, host_generator(), &trouble) == SAMA_OK,
          line, trouble.text);
  sama_problem problem;
  cases_problem(&cases, 0, &problem);
  cases_free(&cases);
  return problem;
}

maximum find_with(const sama_problem *problem, const char *name, unsigned flags) {
  method m = {0};
  quantity wanted;
  maximum found = {0};
  report trouble = {""};
  require(quantity_read(name, &wanted, &trouble) == SAMA_OK && algorithm_method(&m, problem, &trouble) == SAMA_OK &&
              algorithm_find(&m, &wanted, flags, &found, &trouble) == SAMA_OK,
          problem->kernel->name, trouble.text);
  method_free(&m);
  return found;
}

double predict(const char *line, const char *name) {
  const sama_problem problem = problem_of(text("analyze %s", line));
  return find_with(&problem, name, 0).value;
}

static char scratch[256];

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *where) {
  (void)about, (void)kind, (void)where;
  return remove(path);
}

static void remove_scratch(void) { nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS); }

const char *scratch_folder(void) {
  if (!scratch[0]) {
    strcpy(scratch, "/tmp/sama-test-XXXXXX");
    require(mkdtemp(scratch), scratch, "cannot be made");
    atexit(remove_scratch);
  }
  return scratch;
}

const char *scratch_bytes(const char *name, const char *data, size_t size) {
  const char *path = text("%s/%s", scratch_folder(), name);
  report trouble = {""};
  require(file_replace(path, &(bytes){data, size}, 1, false, &trouble) == SAMA_OK, path, trouble.text);
  return path;
}

const char *scratch_file(const char *name, const char *content) {
  return scratch_bytes(name, content, strlen(content));
}

const char *file_text(const char *path) {
  bytes content;
  return file_read(path, 1U << 30U, &lasting, &content) == 0 ? content.data : NULL;
}

int run_start(const char *line, int out, int err) {
  char *words[MOST_WORDS], program[] = SAMA_PROGRAM;
  const int count = split(line, words);
  int first = 0;
  while (first < count && strchr(words[first], '=')) {
    ++first;
  }
  require(first < count, line, "names no program");
  words[first] = strcmp(words[first], "sama") == 0 ? program : words[first];
  char *environment[1024] = {NULL};
  memcpy((void *)environment, (const void *)words, sizeof *words * (size_t)first);
  for (int k = 0; environ[k] && first + k + 1 < COUNT(environment); ++k) { /* the first of two settings counts */
    environment[first + k] = environ[k];
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, err, STDERR_FILENO);
  pid_t child = -1;
  const int error = posix_spawnp(&child, words[first], &actions, NULL, words + first, environment);
  posix_spawn_file_actions_destroy(&actions);
  return error ? -1 : child;
}

run_result run_wait(int child) {
  int ending = 0;
  const bool ran = child > 0 && waitpid(child, &ending, 0) == child;
  return (run_result){!ran ? 127 : WIFEXITED(ending) ? WEXITSTATUS(ending) : 128 + WTERMSIG(ending), "", ""};
}

run_result run(const char *line) {
  const char *paths[2] = {text("%s/.out", scratch_folder()), text("%s/.err", scratch_folder())};
  int files[2];
  for (int k = 0; k < 2; ++k) {
    files[k] = open(paths[k], O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  }
  run_result result = run_wait(run_start(line, files[0], files[1]));
  close(files[0]);
  close(files[1]);
  result.out = file_text(paths[0]);
  result.err = file_text(paths[1]);
  return result;
}
