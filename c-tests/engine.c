/* The engine from C: a host that refutes a formula by trying both values of each variable. */

#include <xorlib_engine.h>

#include "harness.h"

#define OK(call) CHECK((call) == XORLIB_OK)

typedef struct {
  int32_t implied;
  int has_conflict;
} Events;

static void on_implied(void *user, int32_t lit) { ((Events *)user)->implied = lit; }

static void on_conflict(void *user, size_t level) {
  CHECK(level == 0);
  ((Events *)user)->has_conflict = 1;
}

int main(void) {
  const int proof = create("proof.pbp"), formula = create("formula.opb");
  Events events = {0, 0};
  const xorlib_engine_callbacks callbacks = {sizeof callbacks, &events, on_implied, on_conflict, NULL};
  xorlib_engine *engine = xorlib_engine_new();
  CHECK(xorlib_engine_propagate(engine) == XORLIB_ERROR_STATE && xorlib_engine_last_error(engine));
  OK(xorlib_engine_set_callbacks(engine, &callbacks));
  OK(xorlib_engine_set_proof_fd(engine, proof));
  OK(xorlib_engine_set_formula_fd(engine, formula));

  /* The XORs make 1 and 4 equal; the clauses want neither both true nor both false. */
  uint64_t hints[2], not_both, unit;
  OK(xorlib_engine_add_xor(engine, LITS(1, 2, 3), 1));
  OK(xorlib_engine_add_xor(engine, LITS(2, 3, 4), 1));
  OK(xorlib_engine_add_clause(engine, LITS(-1, -4), &not_both));
  OK(xorlib_engine_add_clause(engine, LITS(1, 4, 5), NULL));
  OK(xorlib_engine_add_clause(engine, LITS(-5), NULL));
  const int32_t *lits;
  size_t count;
  OK(xorlib_engine_variables(engine, &lits, &count));
  CHECK(count == 4);

  OK(xorlib_engine_new_level(engine));
  OK(xorlib_engine_assign(engine, LITS(1)));
  OK(xorlib_engine_propagate(engine));
  CHECK(events.implied == 4);
  OK(xorlib_engine_reason(engine, 4, &lits, &count, &hints[0]));
  CHECK(count == 2 && lits[0] == 4 && lits[1] == -1);
  hints[1] = not_both;
  OK(xorlib_engine_log_clause(engine, LITS(-1), hints, 2, &unit));
  OK(xorlib_engine_log_deletion(engine, hints[0]));
  OK(xorlib_engine_backtrack(engine, 0));

  int satisfied;
  OK(xorlib_engine_check(engine, LITS(1, 2, 3, 4), &satisfied));
  CHECK(satisfied);
  OK(xorlib_engine_assign(engine, LITS(-1, -5, 4)));
  OK(xorlib_engine_propagate(engine));
  CHECK(events.has_conflict);
  OK(xorlib_engine_conflict(engine, &lits, &count, NULL));
  OK(xorlib_engine_log_clause(engine, NULL, 0, NULL, 0, NULL));
  OK(xorlib_engine_conclude_unsat(engine));

  uint64_t reasons;
  OK(xorlib_engine_statistic(engine, "xor-reasons", &reasons));
  CHECK(reasons == 2);
  xorlib_engine_free(engine);
  CHECK(close(proof) == 0 && close(formula) == 0);
  CHECK(is_verified("UNSATISFIABLE"));
  return 0;
}
