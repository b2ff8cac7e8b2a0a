/* How the cost of rho grows with the cells of a walled axis. */
#include "benchmark/benchmark.h"

void bench_walls(void) {
  const char *const cases[] = {"fd2d --steady --smoother red-black", "fd2d --steady --smoother jacobi --omega 0.8",
                               "fd2d --steady --smoother gs", "ghost-cells2d --levels 4 --cycle V",
                               "layered2d --smoother zebra-y"};
  puts("| `rho` with `--walls y` | 64 cells | 640 cells | exponent | KiB for each of the 640 | of 6400, at one "
       "frequency |");
  puts("| --- | --- | --- | --- | --- | --- |");
  for (int k = 0; k < COUNT(cases); ++k) {
    double seconds[2], memory = 0;
    const char *least = text("analyze %s --walls y --h 1/16 --compute rho", cases[k]);
    run(text("sama %s", least)); /* compiles it */
    const double idle = peak_kibibytes(least);
    for (int more = 0; more < 2; ++more) {
      const char *line = text("analyze %s --walls y --h 1/%d --compute rho", cases[k], more ? 640 : 64);
      const double start = now();
      memory = peak_kibibytes(line) - idle;
      seconds[more] = now() - start;
    }
    printf("| `%s` | %.2f s | %.1f s | %.2f | %.1f | %.1f |\n", cases[k], seconds[0], seconds[1],
           log10(seconds[1] / seconds[0]), memory / 640,
           (peak_kibibytes(text("analyze %s --walls y --h 1/6400 --compute rho --theta 1", cases[k])) - idle) / 6400);
    fflush(stdout);
  }
}
