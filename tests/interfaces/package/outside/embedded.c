#include "laplace/kernel.h"

#include <stdio.h>

int main(void) {
  sama_problem *problem = NULL;
  double rho = 0;
  const int failed = sama_create(&fd2d_kernel, &problem) || sama_set(problem, "time", "steady") ||
                     sama_analyze(problem, "rho", &rho, NULL);
  printf("%.6f %s\n", rho, sama_message(problem));
  sama_destroy(problem);
  return failed;
}
