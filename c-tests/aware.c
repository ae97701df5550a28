/* A program that asks xorlib what the environment did. It solves twice, prints the number of
 * recovered XORs and the result of finishing the proof, and fails on any wrong answer. Its
 * arguments are `xor` to add a native XOR, `own` to write its own files, `cost` to minimise
 * first, and NAME=VALUE. */

#include <ipasir.h>
#include <xorlib.h>

#include "harness.h"

static void add_pair(void *solver, int32_t first, int32_t second) {
  ipasir_add(solver, first), ipasir_add(solver, second), ipasir_add(solver, 0);
}

int main(int argc, char **argv) {
  void *solver = ipasir_init();
  for (int i = 1; i < argc; i++) {
    char *value = strchr(argv[i], '=');
    if (value) {
      *value++ = 0;
      CHECK(xorlib_set_option(solver, argv[i], atoi(value)) == XORLIB_OK);
    } else if (!strcmp(argv[i], "own")) {
      CHECK(xorlib_set_proof_fd(solver, create("proof.pbp")) == XORLIB_OK);
      CHECK(xorlib_set_formula_fd(solver, create("formula.opb")) == XORLIB_OK);
    } else if (!strcmp(argv[i], "cost")) {
      CHECK(xorlib_add_cost(solver, 3, 2) == XORLIB_OK && xorlib_minimize(solver) == 30);
    } else {
      CHECK(xorlib_add_xor(solver, LITS(3, 4), 1) == XORLIB_OK);
    }
  }
  add_pair(solver, 1, 2), add_pair(solver, -1, -2);
  CHECK(ipasir_solve(solver) == 10);
  add_pair(solver, 1, 1);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, 2) == -2);

  uint64_t recovered;
  CHECK(xorlib_statistic(solver, "recovered-xors", &recovered) == XORLIB_OK);
  const int status = xorlib_finish_proof(solver);
  printf("%d recovered, status %d %s\n", (int)recovered, status,
         status ? xorlib_last_error(solver) : "whole");
  add_pair(solver, 2, 2);
  CHECK(ipasir_solve(solver) == 20);
  ipasir_release(solver);
  return 0;
}
