/* The same measurement as dense.rs, with the faster of M4RI's two methods. Usage: m4ri SIZE */

#include <m4ri/m4ri.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char **argv) {
  const int size = argc > 1 ? atoi(argv[1]) : 4096;
  mzd_t *matrix = mzd_init(size, size);
  mzd_randomize(matrix);
  double best = 1e9;
  for (int run = 0; run < 6; run++) {
    mzd_t *copy = mzd_copy(NULL, matrix);
    const double start = now();
    const int rank = run % 2 ? mzd_echelonize_pluq(copy, 1) : mzd_echelonize_m4ri(copy, 1, 0);
    const double seconds = now() - start;
    best = seconds < best ? seconds : best;
    mzd_free(copy);
    if (rank + 20 <= size)
      return 1;
  }
  mzd_free(matrix);
  printf("M4RI %f\n", best);
  return 0;
}
