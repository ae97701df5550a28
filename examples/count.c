/* Approximate model counting by hashing, on one incremental solver.
 *
 * Each random XOR halves the models, about. It gets a switch variable of its own: left free, the
 * switch absorbs any parity; assumed false, it makes the XOR hold. XORs are switched on until few
 * enough models are left to list. The formula says that no two neighbours among 24 bits are set,
 * which 121393 assignments satisfy. */

#include <ipasir.h>
#include <stdio.h>
#include <stdlib.h>
#include <xorlib.h>

enum { BITS = 24, ENOUGH = 72 };

static void fail(void *solver) {
  fprintf(stderr, "%s\n", xorlib_last_error(solver));
  exit(1);
}

static void add_random_xor(void *solver, int32_t off_switch) {
  int32_t lits[BITS + 1] = {off_switch};
  size_t count = 1;
  for (int32_t bit = 1; bit <= BITS; bit++)
    if (rand() > RAND_MAX / 2)
      lits[count++] = bit;
  if (xorlib_add_xor(solver, lits, count, rand() > RAND_MAX / 2) != XORLIB_OK)
    fail(solver);
}

/* Counts up to ENOUGH models. The clauses that block them hold only while `round` is assumed. */
static int count_cell(void *solver, int xors, int32_t round) {
  for (int models = 0; models < ENOUGH; models++) {
    for (int i = 1; i <= xors; i++)
      ipasir_assume(solver, -(BITS + i));
    ipasir_assume(solver, round);
    const int result = ipasir_solve(solver);
    if (result == 20)
      return models;
    if (result != 10)
      fail(solver);
    int32_t model[BITS];
    for (int32_t bit = 1; bit <= BITS; bit++)
      model[bit - 1] = ipasir_val(solver, bit);
    for (int i = 0; i < BITS; i++)
      ipasir_add(solver, -model[i]);
    ipasir_add(solver, -round);
    ipasir_add(solver, 0);
  }
  return ENOUGH;
}

int main(void) {
  void *solver = ipasir_init();
  for (int32_t bit = 1; bit < BITS; bit++) {
    ipasir_add(solver, -bit);
    ipasir_add(solver, -(bit + 1));
    ipasir_add(solver, 0);
  }
  int xors = 0, models;
  while ((models = count_cell(solver, xors, 2 * BITS + 1 + xors)) == ENOUGH && xors < BITS)
    add_random_xor(solver, BITS + ++xors);
  printf("%ld models, about: %d with %d XORs\n", (long)models << xors, models, xors);
  ipasir_release(solver);
  return 0;
}
