/* Threads that help the calling one. OpenMP would end the host's process where it cannot start a thread, and hang
 * in a child after fork(); here a thread that does not start is done without, and a child starts its own. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* The cores that this process may use, or OMP_NUM_THREADS. */
int team_cores(void);

/* Runs on each of `threads` threads, which are counted from 0. */
typedef void team_task(void *context, int thread, int threads);

/* Runs a task on at most `threads` threads at once; within another task, on this one alone. */
void team_run(int threads, team_task *task, void *context);

typedef void team_item(void *context, int64_t item, int thread);

/* Hands the items from 0 up to `count` to at most `threads` threads, in order, as each becomes free. */
void team_share(int threads, int64_t count, team_item *work, void *context);

/* The same in equal consecutive parts. */
void team_divide(int threads, int64_t count, team_item *work, void *context);

/* A way to follow long work, and to end it early. Only the thread that set it calls `asks_to_stop`, unless that is
 * NULL, some 20 times a second. */
typedef struct team_watch {
  int (*asks_to_stop)(void *context);
  void *context;
  double next_call;
  atomic_bool stopped;
  _Atomic float share;       /* of the search or the run that is going on */
  _Atomic float outer_share; /* or 0: of an optimization that is made of many of those */
} team_watch;

/* For this thread and its helpers; NULL ends it. */
void team_set_watch(team_watch *watch);

void team_report(double share);
void team_report_outer(double share);

/* Once this is true, work may give any result, as long as it ends soon. */
bool team_is_stopped(void);

enum { TEAM_COUNTER_SPACING = 32 /* keeps counters apart in the cache */ };

/* Waits until another thread of the task has stored at least `mark`, which it soon will. */
void team_await(atomic_int *progress, int mark);
