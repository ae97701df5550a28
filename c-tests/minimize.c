/* Costs from C: an optimum with its proof, assumptions, a stop, and misuse. */

#include <ipasir.h>
#include <xorlib.h>

#include "harness.h"

enum { BITS = 10, SUMS = 30, VARIABLES = SUMS + BITS };

static uint64_t weight_of(int32_t variable) { return 1 + (uint64_t)variable % 5; }

static void add_xor(void *solver, const int32_t *lits, size_t count) {
  CHECK(xorlib_add_xor(solver, lits, count, 1) == XORLIB_OK);
}

static void add_problem(void *solver) {
  for_random_xors(SUMS, BITS, solver, add_xor);
  for (int32_t variable = 1; variable <= VARIABLES; variable++)
    CHECK(xorlib_add_cost(solver, variable, weight_of(variable)) == XORLIB_OK);
}

static uint64_t cost_of_model(void *solver) {
  uint64_t cost = 0;
  for (int32_t variable = 1; variable <= VARIABLES; variable++)
    cost += ipasir_val(solver, variable) > 0 ? weight_of(variable) : 0;
  return cost;
}

/* The bits determine the sums, so trying all of them finds the least cost. */
static uint64_t least_cost_by_trying(void *solver) {
  uint64_t least = XORLIB_INFINITE_COST;
  for (int bits = 0; bits < 1 << BITS; bits++) {
    for (int32_t bit = 1; bit <= BITS; bit++)
      ipasir_assume(solver, bits >> (bit - 1) & 1 ? SUMS + bit : -SUMS - bit);
    CHECK(ipasir_solve(solver) == 10);
    const uint64_t cost = cost_of_model(solver);
    least = cost < least ? cost : least;
  }
  return least;
}

typedef struct {
  uint64_t lower, upper;
} Bounds;

static void note(void *data, uint64_t lower, uint64_t upper, const int32_t *model) {
  Bounds *seen = data;
  CHECK(seen->lower <= lower && lower <= upper && upper <= seen->upper);
  CHECK((model != NULL) == (upper < seen->upper));
  uint64_t cost = 0;
  for (const int32_t *lit = model; lit && *lit; lit++)
    cost += *lit > 0 ? weight_of(*lit) : 0;
  CHECK(!model || cost == upper);
  *seen = (Bounds){lower, upper};
}

static int has_model(void *data) { return ((Bounds *)data)->upper != XORLIB_INFINITE_COST; }

static int has_bounds(void *solver, uint64_t lower, uint64_t upper) {
  Bounds read;
  CHECK(xorlib_cost_bounds(solver, &read.lower, &read.upper) == XORLIB_OK);
  return read.lower == lower && read.upper == upper;
}

/* Returns the least cost. */
static uint64_t session(void) {
  void *solver = ipasir_init();
  add_problem(solver);
  Bounds seen = {0, XORLIB_INFINITE_COST};
  CHECK(xorlib_set_improvement(solver, &seen, note) == XORLIB_OK);
  ipasir_set_terminate(solver, &seen, has_model);
  CHECK(xorlib_minimize(solver) == 10 && seen.lower < seen.upper);
  CHECK(has_bounds(solver, seen.lower, seen.upper) && cost_of_model(solver) == seen.upper);
  ipasir_set_terminate(solver, NULL, NULL);

  seen = (Bounds){0, XORLIB_INFINITE_COST};
  CHECK(xorlib_minimize(solver) == 30);
  const uint64_t least = cost_of_model(solver);
  CHECK(has_bounds(solver, least, least) && seen.upper == least);
  CHECK(xorlib_set_improvement(solver, NULL, NULL) == XORLIB_OK);

  const int32_t other = -ipasir_val(solver, 1);
  ipasir_assume(solver, other);
  CHECK(xorlib_minimize(solver) == 30 && ipasir_val(solver, 1) == other);
  CHECK(cost_of_model(solver) >= least);
  ipasir_assume(solver, 1);
  ipasir_assume(solver, -1);
  CHECK(xorlib_minimize(solver) == 20 && ipasir_failed(solver, -1));
  CHECK(has_bounds(solver, XORLIB_INFINITE_COST, XORLIB_INFINITE_COST));

  CHECK(least_cost_by_trying(solver) == least);
  ipasir_release(solver);
  return least;
}

static void certified_session(uint64_t least) {
  const int proof = create("proof.pbp"), formula = create("formula.opb");
  void *solver = ipasir_init();
  CHECK(xorlib_set_proof_fd(solver, proof) == XORLIB_OK);
  CHECK(xorlib_set_formula_fd(solver, formula) == XORLIB_OK);
  add_problem(solver);
  CHECK(ipasir_solve(solver) == 10 && xorlib_minimize(solver) == 30);
  ipasir_release(solver);
  CHECK(close(proof) == 0 && close(formula) == 0);
  char verdict[80];
  snprintf(verdict, sizeof verdict, "BOUNDS %d <= obj <= %d", (int)least, (int)least);
  CHECK(is_verified(verdict));
}

static void misuse(void) {
  void *solver = ipasir_init();
  uint64_t bound;
  CHECK(xorlib_cost_bounds(solver, &bound, &bound) == XORLIB_ERROR_STATE);
  CHECK(xorlib_add_cost(solver, 0, 1) == XORLIB_ERROR_ARGUMENT);
  CHECK(xorlib_add_cost(solver, 1, INT64_MAX) == XORLIB_OK);
  CHECK(xorlib_add_cost(solver, 2, 1) == XORLIB_ERROR_LIMIT);
  ipasir_add(solver, 1);
  CHECK(xorlib_minimize(solver) == 0 && strstr(xorlib_last_error(solver), "not been ended"));
  ipasir_add(solver, 0);
  CHECK(xorlib_minimize(solver) == 30 && has_bounds(solver, INT64_MAX, INT64_MAX));
  CHECK(xorlib_cost_bounds(solver, NULL, &bound) == XORLIB_ERROR_ARGUMENT);
  ipasir_release(solver);
  CHECK(xorlib_minimize(NULL) == 0 && xorlib_add_cost(NULL, 1, 1) == XORLIB_ERROR_ARGUMENT);
}

int main(void) {
  certified_session(session());
  misuse();
  return 0;
}
