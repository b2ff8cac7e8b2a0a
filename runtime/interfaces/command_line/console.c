#include "interfaces/command_line/console.h"

#include "base/pool.h"
#include "base/team.h"
#include "jobs/output/escape.h"

#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { REMEMBERED = 64, TICK_NANOSECONDS = 200000000, TICKS_A_SECOND = 5 };

static struct {
  pthread_mutex_t lock;
  pthread_t watcher;
  sem_t started;
  bool watching, showing, mid_line;
  atomic_bool closing;
  sigset_t signals, old_mask;
  const char *task;
  int parts, done;
  int ticks, task_tick, share_tick; /* now; when the task began; when the share last fell back */
  float last_share;
  team_watch watch;
  const results *open_results;
  int rows; /* of that, so far */
  const results *unprinted;
  results_format format;
  pool memory;
  const char *said[REMEMBERED];
  int said_count;
} console = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* Takes the lock, and the progress line off the screen. */
static void acquire(void) {
  pthread_mutex_lock(&console.lock);
  if (console.showing) {
    fputs("\r\033[K", stderr);
    console.showing = false;
  }
}

static void release(void) {
  fflush(stdout);
  pthread_mutex_unlock(&console.lock);
}

static void end_results(void) {
  if (console.open_results) {
    results_write_end(stdout, console.open_results, console.format, console.rows);
  }
  console.open_results = NULL;
  console.mid_line = false;
}

/* The time left follows from the parts that are done, and before any is, from the work that is going on. */
static void show_progress(int ticks) {
  acquire();
  const float outer = console.watch.outer_share, share = outer > 0 ? outer : console.watch.share;
  console.share_tick = share < console.last_share || share == 0 ? ticks : console.share_tick;
  console.last_share = share;
  console.ticks = ticks;
  console.showing = console.task && !console.mid_line && ticks >= TICKS_A_SECOND;
  if (console.showing) {
    fprintf(stderr, console.parts > 1 ? "%s, %d s: %d of %d" : "%s, %d s", console.task, ticks / TICKS_A_SECOND,
            console.done, console.parts);
  }
  const bool by_parts = console.done > 0 && console.parts > 1;
  const double done = by_parts ? (double)console.done / console.parts : share;
  const double spent = (double)(ticks - (by_parts ? console.task_tick : console.share_tick)) / TICKS_A_SECOND;
  if (console.showing && done > 0 && done < 1 && spent >= 0.6) {
    fprintf(stderr, ", about %.0f s left%s", ceil(spent * (1 - done) / done), by_parts ? "" : " in this step");
  }
  release();
}

static void *watch(void *unused) {
  (void)unused;
  const bool terminal = isatty(STDERR_FILENO);
  sem_post(&console.started);
  for (int ticks = 1;; ++ticks) {
    const int caught = sigtimedwait(&console.signals, NULL, &(struct timespec){.tv_nsec = TICK_NANOSECONDS});
    if (atomic_load(&console.closing)) {
      return NULL;
    }
    struct sigaction action;
    if (caught > 0 && sigaction(caught, NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
      acquire();
      for (int row = 0; console.unprinted && row < console.unprinted->row_count; ++row) {
        results_write_row(stdout, console.unprinted, console.format, row);
      }
      end_results();
      fflush(stdout);
      fputs("sama: interrupted\n", stderr);
      signal(caught, SIG_DFL); /* die of it, so that a calling script stops too */
      pthread_sigmask(SIG_UNBLOCK, &console.signals, NULL);
      raise(caught);
      _exit(128 + caught);
    }
    if (terminal) {
      show_progress(ticks);
    }
  }
}

void console_open(void) {
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) { /* or the next file to be opened would take its place */
    if (fcntl(stream, F_GETFD) < 0) {
      open("/dev/null", O_RDONLY);
    }
  }
  team_set_watch(&console.watch);
  sigemptyset(&console.signals);
  sigaddset(&console.signals, SIGINT);
  sigaddset(&console.signals, SIGTERM);
  atomic_store(&console.closing, false);
  pthread_sigmask(SIG_BLOCK, &console.signals, &console.old_mask);
  sem_init(&console.started, 0, 0);
  console.watching = pthread_create(&console.watcher, NULL, watch, NULL) == 0;
  if (console.watching) { /* a starting thread may hold the allocator's lock, which a forked generator would inherit */
    sem_wait(&console.started);
  } else {
    pthread_sigmask(SIG_SETMASK, &console.old_mask, NULL);
  }
}

sama_status console_check(report *trouble) {
  return ferror(stdout) || (fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) == O_RDONLY
             ? REPORT(trouble, SAMA_FAILED, "cannot write to standard output")
             : SAMA_OK;
}

static void start_task(const char *what, int parts) {
  acquire();
  console.task = what;
  console.parts = parts;
  console.done = 0;
  console.task_tick = console.ticks;
  release();
}

static void part_done(void) {
  pthread_mutex_lock(&console.lock);
  ++console.done;
  pthread_mutex_unlock(&console.lock);
}

static bool is_new(const char *line) {
  for (int k = 0; k < console.said_count; ++k) {
    if (strcmp(console.said[k], line) == 0) {
      return false;
    }
  }
  if (console.said_count < REMEMBERED) {
    console.said[console.said_count++] = line;
  }
  return true;
}

static void say(void *unused, const char *kind, const char *text) {
  (void)unused;
  acquire();
  for (size_t length = 0; *text; text += length + (text[length] != 0)) {
    length = strcspn(text, "\n");
    const char *line = pool_text(&console.memory, text, length);
    if (line && length > 0 && is_new(line)) {
      fprintf(stderr, strncmp(line, "note: ", 6) == 0 ? "sama: %.0s" : "sama: %s: ", kind);
      write_plain_text(stderr, line, false);
      fputc('\n', stderr);
    }
  }
  release();
}

static sama_status print_row(const results *s, int row, report *trouble) {
  acquire();
  console.open_results = row + 1 < s->row_count ? s : NULL;
  console.rows = row + 1;
  /* A JSON row waits for its comma. */
  console.mid_line = console.open_results && console.format == FORMAT_JSON && isatty(STDOUT_FILENO);
  results_write_row(stdout, s, console.format, row);
  release();
  return console_check(trouble);
}

static void keep_for_interrupt(const results *s) {
  pthread_mutex_lock(&console.lock);
  console.unprinted = s;
  pthread_mutex_unlock(&console.lock);
}

static sama_status print_text(const char *text, report *trouble) {
  acquire();
  write_plain_text(stdout, text, true);
  release();
  return console_check(trouble);
}

const listener *console_listener(results_format format) {
  static const listener own = {NULL, say, start_task, part_done, print_row, print_text, keep_for_interrupt};
  static const listener without_rows = {NULL, say, start_task, part_done, NULL, print_text, NULL};
  console.format = format;
  return format == FORMAT_PETSC ? &without_rows : &own;
}

bool console_close(const char *error) {
  acquire();
  end_results();
  console.task = NULL;
  release();
  say(NULL, "error", error);
  if (console.watching) {
    atomic_store(&console.closing, true);
    pthread_kill(console.watcher, SIGINT);
    pthread_join(console.watcher, NULL);
    pthread_sigmask(SIG_SETMASK, &console.old_mask, NULL);
  }
  team_set_watch(NULL);
  sem_destroy(&console.started);
  console.said_count = 0;
  pool_free(&console.memory);
  return fflush(stdout) == 0 && !ferror(stdout);
}
