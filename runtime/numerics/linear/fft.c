#include "numerics/linear/fft.h"

#include <pthread.h>

static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

static void take_planner(void) { pthread_mutex_lock(&planner); }
static void release_planner(void) { pthread_mutex_unlock(&planner); }

/* The planner's state is shared with the host, so FFTW must lock it for both, from before the host's threads plan.
 * Our own lock keeps a fork from falling into one of our calls. */
__attribute__((constructor)) static void share_planner(void) {
  fftw_make_planner_thread_safe();
  pthread_atfork(take_planner, release_planner, release_planner);
}

/* A host's fftw_plan_with_nthreads would hold for our plans too, and FFTW's threads do not survive a fork. Returns the
 * host's count. */
static int enter_planner(void) {
  take_planner();
  const int threads = fftw_planner_nthreads();
  if (threads > 1) {
    fftw_plan_with_nthreads(1);
  }
  return threads;
}

static void leave_planner(int threads) {
  if (threads > 1) {
    fftw_plan_with_nthreads(threads);
  }
  release_planner();
}

int transform_length(int least) {
  int best = 0;
  for (int odd = 1; odd <= 5; odd += 2) {
    int length = 8 * odd;
    while (length < least) {
      length *= 2;
    }
    best = best ? min_int(best, length) : length;
  }
  return best;
}

fftw_plan transform_plan(int length, int count, int sign, cdouble *in, cdouble *out) {
  const int threads = enter_planner();
  fftw_plan plan =
      fftw_plan_many_dft(1, &length, count, in, NULL, 1, length, out, NULL, 1, length, sign, FFTW_ESTIMATE);
  leave_planner(threads);
  return plan;
}

fftw_plan transform_plan_real(int length, int count, int sign, double *values, cdouble *waves) {
  const fftw_iodim64 axis = {length, count, count}, neighbours = {count, 1, 1};
  const unsigned flags = FFTW_ESTIMATE | FFTW_UNALIGNED;
  const int threads = enter_planner();
  fftw_plan plan = sign == FFTW_FORWARD ? fftw_plan_guru64_dft_r2c(1, &axis, 1, &neighbours, values, waves, flags)
                                        : fftw_plan_guru64_dft_c2r(1, &axis, 1, &neighbours, waves, values, flags);
  leave_planner(threads);
  return plan;
}

fftw_plan transform_plan_cells(int width, int height, ptrdiff_t count, int sign, cdouble *in, cdouble *out) {
  const fftw_iodim64 axes[] = {{height, count * width, count * width}, {width, count, count}};
  const int threads = enter_planner();
  fftw_plan plan = fftw_plan_guru64_dft(2, axes, 1, &(fftw_iodim64){count, 1, 1}, in, out, sign, FFTW_ESTIMATE);
  leave_planner(threads);
  return plan;
}

void transform_destroy(fftw_plan plan) {
  if (plan) {
    pthread_mutex_lock(&planner);
    fftw_destroy_plan(plan);
    pthread_mutex_unlock(&planner);
  }
}
