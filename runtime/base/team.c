#include "base/team.h"

#include "base/blas.h"

#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { MOST_HELPERS = 1023, SPINS = 20000, PIPELINE_SPINS = 2000, STACK_BYTES = 4 << 20 };

/* A count that a thread can wait on: first by spinning, since tasks follow each other closely, and then asleep. */
typedef struct __attribute__((aligned(64))) counter {
  atomic_uint value, sleeping;
} counter;

typedef struct helper {
  counter calls;
  struct team *team;
  pthread_t thread;
  int index;
} helper;

/* Each calling thread has its own, which ends with it. */
typedef struct team {
  counter finished;
  team_task *task; /* NULL tells the helpers to leave */
  void *context;
  team_watch *watch;
  int threads, spins, count;
  helper *helpers[MOST_HELPERS];
} team;

static pthread_key_t own_team;
static bool has_key;
static _Thread_local bool busy, helping;
static _Thread_local team_watch *current_watch;

static void await(counter *c, unsigned wanted, int spins) {
  for (unsigned seen = 0; (seen = atomic_load(&c->value)) != wanted; --spins) {
    if (spins <= 0) {
      atomic_store(&c->sleeping, 1);
      syscall(SYS_futex, &c->value, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
      atomic_store(&c->sleeping, 0);
    }
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
  }
}

static void advance(counter *c) {
  atomic_fetch_add(&c->value, 1);
  if (atomic_load(&c->sleeping)) {
    syscall(SYS_futex, &c->value, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
  }
}

static void *help(void *argument) {
  helper *own = argument;
  team *t = own->team;
  busy = helping = true;
  blas_join();
  advance(&t->finished);
  for (unsigned calls = 1, spins = 0;; ++calls) {
    await(&own->calls, calls, (int)spins);
    if (!t->task) {
      return NULL;
    }
    spins = (unsigned)t->spins;
    current_watch = t->watch;
    t->task(t->context, own->index, t->threads);
    advance(&t->finished);
  }
}

static void release(team *t, bool join) {
  t->task = NULL;
  for (int k = 0; k < t->count; ++k) {
    if (join) {
      advance(&t->helpers[k]->calls);
      pthread_join(t->helpers[k]->thread, NULL);
    }
    free(t->helpers[k]);
  }
  free(t);
}

static void dismiss(void *t) { release(t, true); }

static void forget_in_child(void) {
  team *t = pthread_getspecific(own_team);
  if (t && !busy) {
    release(t, false);
    pthread_setspecific(own_team, NULL);
  }
}

static void prepare(void) {
  has_key = pthread_key_create(&own_team, dismiss) == 0 && pthread_atfork(NULL, NULL, forget_in_child) == 0;
}

/* Signals stay with the host's threads. It waits for the start, during which a thread may hold the allocator's lock. */
static bool add_helper(team *t) {
  helper *added = aligned_alloc(_Alignof(helper), sizeof *added);
  pthread_attr_t attributes;
  if (!added || pthread_attr_init(&attributes) != 0) {
    free(added);
    return false;
  }
  *added = (helper){.team = t, .index = t->count + 1};
  sigset_t all, before;
  sigfillset(&all);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  const unsigned finished = atomic_load(&t->finished.value);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const bool started = pthread_create(&added->thread, &attributes, help, added) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  pthread_attr_destroy(&attributes);
  if (!started) {
    free(added);
    return false;
  }
  t->helpers[t->count++] = added;
  await(&t->finished, finished + 1, 0);
  return true;
}

static int usable_cores(void) {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : (int)sysconf(_SC_NPROCESSORS_ONLN);
}

/* NULL if there can be none. */
static team *team_with(int helpers) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, prepare);
  team *t = has_key ? pthread_getspecific(own_team) : NULL;
  if (has_key && !t && (t = aligned_alloc(_Alignof(team), sizeof *t))) {
    *t = (team){0};
    pthread_setspecific(own_team, t);
  }
  while (t && t->count < helpers && t->count < MOST_HELPERS && add_helper(t)) {
    const char *policy = getenv("OMP_WAIT_POLICY");
    t->spins = (policy && strcasecmp(policy, "passive") == 0) || t->count >= usable_cores() ? 0 : SPINS;
  }
  return t;
}

int team_cores(void) {
  const char *wanted = getenv("OMP_NUM_THREADS");
  const long count = wanted ? strtol(wanted, NULL, 10) : 0;
  return count > 0 && count <= MOST_HELPERS + 1 ? (int)count : usable_cores();
}

void team_run(int threads, team_task *task, void *context) {
  team *t = threads > 1 && !busy ? team_with(threads - 1) : NULL;
  if (!t || t->count == 0) {
    task(context, 0, 1);
    return;
  }
  t->task = task;
  t->context = context;
  t->watch = current_watch;
  t->threads = threads <= t->count ? threads : t->count + 1;
  const unsigned finished = atomic_load(&t->finished.value);
  for (int k = 1; k < t->threads; ++k) {
    advance(&t->helpers[k - 1]->calls);
  }
  busy = true;
  task(context, 0, t->threads);
  busy = false;
  await(&t->finished, finished + (unsigned)t->threads - 1, t->spins);
}

void team_await(atomic_int *progress, int mark) {
  for (int spins = 0; atomic_load_explicit(progress, memory_order_acquire) < mark; ++spins) {
    if (spins > PIPELINE_SPINS) {
      sched_yield();
    }
  }
}

void team_set_watch(team_watch *watch) { current_watch = watch; }

void team_report(double share) {
  if (current_watch && !helping) {
    atomic_store_explicit(&current_watch->share, (float)share, memory_order_relaxed);
  }
}

void team_report_outer(double share) {
  if (current_watch && !helping) {
    atomic_store_explicit(&current_watch->outer_share, (float)share, memory_order_relaxed);
  }
}

bool team_is_stopped(void) {
  team_watch *watch = current_watch;
  if (watch && watch->asks_to_stop && !helping && !watch->stopped) {
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &clock);
    const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    const bool due = now >= watch->next_call;
    watch->stopped = due && watch->next_call > 0 && watch->asks_to_stop(watch->context);
    watch->next_call = due ? now + 0.05 : watch->next_call;
  }
  return watch && watch->stopped;
}

typedef struct loop {
  team_item *work;
  void *context;
  int64_t count;
  _Atomic int64_t next;
} loop;

static void take_turns(void *context, int thread, int threads) {
  (void)threads;
  loop *l = context;
  for (int64_t item = 0; (item = atomic_fetch_add(&l->next, 1)) < l->count;) {
    l->work(l->context, item, thread);
  }
}

static void take_part(void *context, int thread, int threads) {
  const loop *l = context;
  for (int64_t item = l->count * thread / threads; item < l->count * (thread + 1) / threads; ++item) {
    l->work(l->context, item, thread);
  }
}

void team_share(int threads, int64_t count, team_item *work, void *context) {
  team_run(count < threads ? (int)count : threads, take_turns, &(loop){work, context, count, 0});
}

void team_divide(int threads, int64_t count, team_item *work, void *context) {
  team_run(count < threads ? (int)count : threads, take_part, &(loop){work, context, count, 0});
}
