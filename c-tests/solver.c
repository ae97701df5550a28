/* The IPASIR solver from C: a whole session under each way of searching, and misuse. */

#include <ipasir.h>
#include <pthread.h>
#include <xorlib.h>

#include "harness.h"

enum { BITS = 14, SUMS = 6 * BITS };

static void add_xor(void *solver, const int32_t *lits, size_t count) {
  CHECK(xorlib_add_xor(solver, lits, count, 1) == XORLIB_OK);
}

static void add_clause(void *solver, const int32_t *lits, size_t count) {
  while (count--)
    ipasir_add(solver, *lits++);
  ipasir_add(solver, 0);
}

static int stop(void *calls) { return ++*(int *)calls; }

static void learn(void *count, int32_t *clause) {
  for (; *clause; clause++)
    CHECK(abs(*clause) <= SUMS + BITS);
  ++*(int *)count;
}

static void refute(void *solver) {
  for_random_xors(SUMS, BITS, solver, add_xor);
  CHECK(ipasir_solve(solver) == 10);
  const int32_t value = ipasir_val(solver, 1);
  add_clause(solver, LITS(value, 2));
  ipasir_assume(solver, -value);
  ipasir_assume(solver, -2);
  CHECK(ipasir_solve(solver) == 20 && ipasir_failed(solver, -value) && !ipasir_failed(solver, 2));

  for (int32_t sum = 3; sum < SUMS; sum += 2)
    add_clause(solver, LITS(sum, sum + 1));
  int polls = 0, learned = 0;
  ipasir_set_terminate(solver, &polls, stop);
  CHECK(ipasir_solve(solver) == 0 && polls == 1 && !xorlib_last_error(solver));
  ipasir_set_terminate(solver, NULL, NULL);
  ipasir_set_learn(solver, &learned, 100, learn);
  CHECK(ipasir_solve(solver) == 20 && learned > 0);
}

static void certified_session(int search) {
  const int proof = create("proof.pbp"), formula = create("formula.opb");
  void *solver = ipasir_init();
  CHECK(xorlib_set_option(solver, "search", search) == XORLIB_OK);
  CHECK(xorlib_set_proof_fd(solver, proof) == XORLIB_OK);
  CHECK(xorlib_set_formula_fd(solver, formula) == XORLIB_OK);
  refute(solver);
  ipasir_release(solver);
  CHECK(close(proof) == 0 && close(formula) == 0);
  CHECK(is_verified("UNSATISFIABLE"));
}

static void *session_in_thread(void *unused) {
  void *solver = ipasir_init();
  refute(solver);
  ipasir_release(solver);
  return unused;
}

static void misuse(void) {
  void *solver = ipasir_init();
  CHECK(ipasir_val(solver, 1) == 0 && strstr(xorlib_last_error(solver), "no model"));
  CHECK(xorlib_set_option(solver, NULL, 0) == XORLIB_ERROR_ARGUMENT);
  CHECK(xorlib_statistic(solver, "conflicts", NULL) == XORLIB_ERROR_ARGUMENT);
  ipasir_add(solver, INT32_MIN);
  CHECK(ipasir_solve(solver) == 0 && strstr(xorlib_last_error(solver), "not a literal"));
  ipasir_release(solver);
  CHECK(ipasir_solve(NULL) == 0 && xorlib_last_error(NULL));
}

int main(void) {
  CHECK(strncmp(ipasir_signature(), "xorlib", 6) == 0);
  for (int search = 0; search < 3; search++)
    certified_session(search);
  pthread_t threads[2];
  for (int i = 0; i < 2; i++)
    CHECK(pthread_create(&threads[i], NULL, session_in_thread, NULL) == 0);
  for (int i = 0; i < 2; i++)
    CHECK(pthread_join(threads[i], NULL) == 0);
  misuse();
  return 0;
}
