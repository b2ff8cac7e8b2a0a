#include "base/blas.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* All are weak, since only OpenBLAS has them, and only its OpenMP build brings the last two. */
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int count) __attribute__((weak));
extern char *openblas_get_config(void) __attribute__((weak));
extern int blas_thread_shutdown_(void) __attribute__((weak));
extern void *blas_memory_alloc(int position) __attribute__((weak));
extern void blas_memory_free(void *buffer) __attribute__((weak));
extern int omp_get_max_threads(void) __attribute__((weak));
extern void omp_set_num_threads(int count) __attribute__((weak));

enum { MOST_BUFFERS = 64, FEWEST_BUFFERS = 50 };
static const size_t BUFFER_BYTES = 136U << 20U; /* OpenBLAS maps 128 MiB for each thread that calls it */

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int guests, host_threads, buffers, most_callers = 1 << 20;

static void take_lock(void) { pthread_mutex_lock(&lock); }
static void release_lock(void) { pthread_mutex_unlock(&lock); }

__attribute__((constructor)) static void guard_forks(void) { pthread_atfork(take_lock, release_lock, release_lock); }

/* OpenBLAS has buffers for twice the threads that it was built for, and crashes when more call it at once. The other
 * half is left to the host. Its configuration is written to a static text, so this reads it once. */
__attribute__((constructor)) static void find_most_callers(void) {
  const char *config = openblas_get_config ? openblas_get_config() : NULL;
  const char *found = config ? strstr(config, "MAX_THREADS=") : NULL;
  const long most = found ? strtol(found + strlen("MAX_THREADS="), NULL, 10) : 0;
  most_callers = most > 0 ? (int)most : config ? FEWEST_BUFFERS / 2 : most_callers;
}

/* The OpenMP build keeps the count as that of the calling thread's OpenMP, which is the host's too. */
int blas_enter(void) {
  const int token = omp_get_max_threads ? omp_get_max_threads() : 1;
  take_lock();
  if (guests++ == 0 && openblas_get_num_threads && (host_threads = openblas_get_num_threads()) != 1) {
    openblas_set_num_threads(1);
  }
  release_lock();
  blas_join();
  return token;
}

void blas_leave(int token) {
  take_lock();
  if (--guests == 0 && openblas_set_num_threads && host_threads != 1) {
    openblas_set_num_threads(host_threads);
  }
  release_lock();
  if (omp_set_num_threads) {
    omp_set_num_threads(token);
  }
}

void blas_join(void) {
  if (omp_set_num_threads) {
    omp_set_num_threads(1);
  }
}

void blas_retire_threads(void) {
  if (openblas_set_num_threads) {
    openblas_set_num_threads(1);
  }
  if (blas_thread_shutdown_) {
    blas_thread_shutdown_();
  }
}

static bool has_room(size_t bytes) {
  void *probe = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return probe != MAP_FAILED && munmap(probe, bytes) == 0;
}

/* OpenBLAS tries for ever to map a buffer, but keeps those that it has. So they are made while there is room, and all
 * but the first only while three times as much is left. */
int blas_threads_that_fit(int wanted) {
  struct rlimit limit;
  wanted = wanted < most_callers ? wanted : most_callers;
  if (!blas_memory_alloc || getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
    return wanted;
  }
  take_lock();
  void *held[MOST_BUFFERS];
  int count = 0;
  const bool grows = buffers < wanted && guests <= 1 && has_room(BUFFER_BYTES * (buffers ? 4 : 1));
  while (grows && count < wanted && count < MOST_BUFFERS &&
         (count < buffers || has_room(BUFFER_BYTES * (count ? 4 : 1)))) {
    held[count++] = blas_memory_alloc(0);
  }
  buffers = count > buffers ? count : buffers;
  while (count > 0) {
    blas_memory_free(held[--count]);
  }
  const int fitting = buffers < wanted ? buffers : wanted;
  release_lock();
  return fitting;
}
