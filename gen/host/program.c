/* The program sama. */
#include "host/host.h"

#include <signal.h>

int main(int argc, char **argv) {
  signal(SIGCHLD, SIG_DFL); /* it waits for its children, even if its parent does not */
  signal(SIGXFSZ, SIG_IGN); /* a quota is then an error like a full disk */
  return cli_run(host_generator(), argc, argv);
}
