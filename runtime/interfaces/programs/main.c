/* The program sama. */
#include "host/host.h"
#include "interfaces/command_line/run.h"

#include <malloc.h>
#include <sched.h>
#include <signal.h>

static cpu_set_t cores;

/* OpenBLAS starts a thread for each further core when it is loaded, and under a limit on the address space those never
 * end. So the process has one core until the libraries are loaded. */
static void hide_cores(void) {
  cpu_set_t one;
  CPU_ZERO(&one);
  if (sched_getaffinity(0, sizeof cores, &cores) == 0 && sched_getcpu() >= 0) {
    CPU_SET((unsigned)sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
  }
}

__attribute__((section(".preinit_array"), used)) static void (*const before_libraries)(void) = hide_cores;

/* Each case of a sweep takes what the one before has freed. Handing it back to the system in between costs up to a
 * fifth of a solver's time. */
static void keep_freed_memory(void) {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  mallopt(M_TOP_PAD, 64 << 20); /* or the heaps of other threads would still go */
#endif
}

int main(int argc, char **argv) {
  sched_setaffinity(0, sizeof cores, &cores);
  keep_freed_memory();
  signal(SIGCHLD, SIG_DFL); /* it waits for its children, even if its parent does not */
  signal(SIGXFSZ, SIG_IGN); /* a quota is then an error like a full disk */
  return cli_run(host_generator(), argc, argv);
}
