/* How the cost of rho grows with the cells of a walled axis. */
#include "benchmark/benchmark.h"

void bench_walls(void) {
  const char *const cases[] = {"fd2d --steady --smoother red-black", "fd2d --steady --smoother jacobi --omega 0.8",
                               "fd2d --steady --smoother gs", "ghost-cells2d --levels 4 --cycle V", "layered2d --smoother zebra-y"};
  puts("| `rho` with `--walls y` | 64 cells | 640 cells | exponent of the time | of the memory |");
  puts("| --- | --- | --- | --- | --- |");
  for (int k = 0; k < COUNT(cases); ++k) {
    double seconds[2], memory[2];
    const double idle = peak_kibibytes(text("analyze %s --walls y --cells 16 --compute rho --theta 1", cases[k]));
    for (int more = 0; more < 2; ++more) {
      const char *line = text("analyze %s --walls y --cells %d --compute rho", cases[k], more ? 640 : 64);
      const double start = now();
      memory[more] = peak_kibibytes(line) - idle;
      seconds[more] = now() - start;
    }
    printf("| `%s` | %.2f s | %.1f s | %.2f | %.2f |\n", cases[k], seconds[0], seconds[1], log10(seconds[1] / seconds[0]),
           log10(memory[1] / memory[0]));
    fflush(stdout);
  }
}
