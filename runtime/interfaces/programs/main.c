/* The program sama. */
#include "host/host.h"
#include "interfaces/command_line/run.h"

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

int main(int argc, char **argv) {
  sched_setaffinity(0, sizeof cores, &cores);
  signal(SIGCHLD, SIG_DFL); /* it waits for its children, even if its parent does not */
  signal(SIGXFSZ, SIG_IGN); /* a quota is then an error like a full disk */
  return cli_run(host_generator(), argc, argv);
}
