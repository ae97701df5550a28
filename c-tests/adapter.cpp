// xorlib_cadical.hpp in incremental use: random sessions against brute force, each with its proof.

#include <xorlib_cadical.hpp>

#include <algorithm>
#include <numeric>
#include <random>

#include "harness.h"

static const int VARIABLES = 12;

static bool is_true(unsigned model, int literal) {
  return (model >> (abs(literal) - 1) & 1) == (literal > 0);
}

static bool holds(unsigned model, const std::vector<int> &literals, bool is_xor) {
  const auto count = std::count_if(literals.begin(), literals.end(),
                                   [&](int literal) { return is_true(model, literal); });
  return is_xor ? count % 2 : count > 0;
}

static void session(unsigned seed) {
  std::mt19937 random(seed);
  const auto literals = [&](size_t count) {
    std::vector<int> chosen(count);
    for (int &literal : chosen)
      literal = int(1 + random() % VARIABLES) * (random() % 2 ? 1 : -1);
    return chosen;
  };
  std::vector<unsigned> models(1 << VARIABLES);
  std::iota(models.begin(), models.end(), 0);

  const int proof = create("proof.pbp"), formula = create("formula.opb");
  CaDiCaL::Solver solver;
  xorlib::Cadical xors(solver, proof, formula);
  solver.resize(VARIABLES);
  for (int round = 0, rounds = 2 + random() % 8; round < rounds; round++) {
    for (int added = random() % 6; added > 0; added--) {
      const bool is_xor = random() % 4 == 0;
      const std::vector<int> constraint = literals(2 + random() % (is_xor ? 5 : 2));
      is_xor ? CHECK(xors.add_xor(constraint, true) == XORLIB_OK) : solver.clause(constraint);
      const auto is_lost = [&](unsigned model) { return !holds(model, constraint, is_xor); };
      models.erase(std::remove_if(models.begin(), models.end(), is_lost), models.end());
    }
    const std::vector<int> assumptions = literals(round + 1 < rounds ? random() % 4 : 0);
    for (int literal : assumptions)
      solver.assume(literal);
    const auto is_allowed = [&](unsigned model) {
      return std::all_of(assumptions.begin(), assumptions.end(),
                         [&](int literal) { return is_true(model, literal); });
    };
    const bool is_sat = std::any_of(models.begin(), models.end(), is_allowed);
    CHECK(xors.solve() == (is_sat ? 10 : 20));
    unsigned found = 0;
    for (int variable = 1; is_sat && variable <= VARIABLES; variable++)
      found |= unsigned(solver.val(variable) > 0) << (variable - 1);
    CHECK(!is_sat || (is_allowed(found) && std::count(models.begin(), models.end(), found)));
    solver.conclude();
    if (round + 1 < rounds && random() % 2)
      solver.simplify(2); // eliminates variables that later XORs need
  }
  CHECK(xors.finish_proof() == XORLIB_OK && close(proof) == 0 && close(formula) == 0);
  CHECK(is_verified(models.empty() ? "UNSATISFIABLE" : "SATISFIABLE"));
}

static void errors() {
  CaDiCaL::Solver used, bypassed, solver;
  used.clause(1, 2);
  xorlib::Cadical late(used), forgotten(bypassed);
  CHECK(late.solve() == 0 && strstr(late.error(), "before the solver"));
  forgotten.add_xor({1, 1}, true);
  bypassed.clause(1, 2);
  CHECK(bypassed.solve() == 0 && forgotten.solve() == 20);

  const int full = open("/dev/full", O_WRONLY);
  xorlib::Cadical xors(solver, full);
  xors.add_xor({1, 1}, true);
  xors.solve();
  CHECK(xors.finish_proof() == XORLIB_ERROR_IO && strstr(xors.error(), "No space left"));
  CHECK(xors.solve() == 0 && close(full) == 0);
}

int main() {
  for (unsigned seed = 0; seed < 300; seed++)
    session(seed);
  errors();
}
