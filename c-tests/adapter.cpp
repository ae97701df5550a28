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

static bool meets(unsigned model, const std::vector<int> &literals) {
  return std::all_of(literals.begin(), literals.end(), [&](int literal) { return is_true(model, literal); });
}

enum Kind { CLAUSE, XOR, AT_MOST_HALF };

static bool holds(unsigned model, const std::vector<int> &literals, Kind kind) {
  const auto count = std::count_if(literals.begin(), literals.end(),
                                   [&](int literal) { return is_true(model, literal); });
  return kind == CLAUSE ? count > 0 : kind == XOR ? count % 2 : size_t(count) <= literals.size() / 2;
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
  // Under stress, the engine's searches answer many of these small queries before CaDiCaL does.
  CHECK(xorlib_engine_set_option(xors.engine(), "stress", seed % 2) == XORLIB_OK);
  CHECK(xorlib_engine_set_option(xors.engine(), "assist", seed % 5 ? 2 : 1) == XORLIB_OK);
  solver.resize(VARIABLES);
  for (int round = 0, rounds = 2 + random() % 8; round < rounds; round++) {
    for (int added = random() % 6; added > 0; added--) {
      const Kind kind = random() % 4 == 0 ? XOR : random() % 8 == 0 ? AT_MOST_HALF : CLAUSE;
      const std::vector<int> constraint = literals(2 + random() % (kind == CLAUSE ? 2 : 5));
      if (kind == CLAUSE)
        solver.clause(constraint);
      else if (kind == XOR)
        CHECK(xors.add_xor(constraint, true) == XORLIB_OK);
      else
        CHECK(xors.add_at_most(constraint, constraint.size() / 2) == XORLIB_OK);
      const auto is_lost = [&](unsigned model) { return !holds(model, constraint, kind); };
      models.erase(std::remove_if(models.begin(), models.end(), is_lost), models.end());
    }
    if (random() % 4 == 0) {
      random() % 2 ? xors.terminate() : void(solver.limit("decisions", 0));
      const int early = xors.solve();
      CHECK(early == 0 || early == (models.empty() ? 20 : 10));
    }
    const std::vector<int> assumptions = literals(round + 1 < rounds ? random() % 4 : 0);
    for (int literal : assumptions)
      solver.assume(literal);
    if (random() % 8 == 0)
      solver.reset_constraint(); // tells the adapter that the assumptions are gone, though they stay
    const auto is_allowed = [&](unsigned model) { return meets(model, assumptions); };
    const bool is_sat = std::any_of(models.begin(), models.end(), is_allowed);
    CHECK(xors.solve() == (is_sat ? 10 : 20));
    unsigned found = 0;
    for (int variable = 1; is_sat && variable <= VARIABLES; variable++)
      found |= unsigned(solver.val(variable) > 0) << (variable - 1);
    CHECK(!is_sat || (is_allowed(found) && std::count(models.begin(), models.end(), found)));
    std::vector<int> failed;
    for (int literal : assumptions)
      if (!is_sat && solver.failed(literal))
        failed.push_back(literal);
    const auto meets_failed = [&](unsigned model) { return meets(model, failed); };
    CHECK(is_sat || std::none_of(models.begin(), models.end(), meets_failed));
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

// More pigeons than holes: far more conflicts than any limit here.
static void add_pigeons(CaDiCaL::Solver &solver, int holes) {
  const auto sits = [&](int pigeon, int hole) { return 1 + pigeon * holes + hole; };
  for (int pigeon = 0; pigeon <= holes; pigeon++) {
    for (int hole = 0; hole < holes; hole++)
      solver.add(sits(pigeon, hole));
    solver.add(0);
    for (int hole = 0; hole < holes; hole++)
      for (int other = 0; other < pigeon; other++)
        solver.clause(-sits(pigeon, hole), -sits(other, hole));
  }
}

static void limits_hold_when_xors_are_new() {
  CaDiCaL::Solver solver;
  xorlib::Cadical xors(solver);
  add_pigeons(solver, 7);
  for (int round = 0; round < 8; round++) {
    xors.add_xor({1 + round, 20 + round, 100 + round}, true);
    switch (round % 4) {
    case 0: solver.limit("conflicts", 10); break;
    case 1: solver.limit("decisions", 10); break;
    case 2: solver.terminate(); break;
    case 3: xors.terminate(); break;
    }
    const int64_t before = solver.get_statistic_value("conflicts");
    CHECK(xors.solve() == 0 && !xors.error());
    CHECK(solver.get_statistic_value("conflicts") < before + 100);
  }
  CHECK(xors.solve() == 20);
}

// Dense XORs under a tight bound, which CaDiCaL would not refute in hours. A true `guard` tightens it.
static void the_searches_answer_through_cadical() {
  const int proof = create("proof.pbp"), formula = create("formula.opb"), bits = 60, guard = bits + 1;
  std::mt19937 random(1);
  CaDiCaL::Solver solver;
  xorlib::Cadical xors(solver, proof, formula);
  solver.clause(100, 101);
  solver.simplify(); // eliminates both, which the searches do not know
  for (int row = 0; row < 40; row++) {
    std::vector<int> sum;
    for (int bit = 1; bit <= bits; bit++)
      if (random() % 2)
        sum.push_back(bit);
    // The word of the first seven bits is a model.
    xors.add_xor(sum, std::count_if(sum.begin(), sum.end(), [](int bit) { return bit <= 7; }) % 2);
  }
  std::vector<int> all(guard);
  std::iota(all.begin(), all.end(), 1);
  xors.add_at_most(all, 7);
  solver.assume(guard);
  solver.assume(-100);
  CHECK(xors.solve() == 20 && solver.failed(guard));
  solver.assume(-100);
  CHECK(xors.solve() == 10 && solver.val(7) > 0 && solver.val(8) < 0 && solver.val(101) > 0);
  uint64_t work = 0;
  CHECK(xorlib_engine_statistic(xors.engine(), "work", &work) == XORLIB_OK && work > 0);
  CHECK(solver.get_statistic_value("conflicts") < 10000);
  CHECK(xors.finish_proof() == XORLIB_OK && close(proof) == 0 && close(formula) == 0);
  CHECK(is_verified("SATISFIABLE"));
}

struct Countdown : CaDiCaL::Terminator {
  int polls_left = 0;
  bool terminate() override { return polls_left-- <= 0; }
};

// An odd cycle of inequalities, which elimination refutes unless it is stopped.
static void elimination_is_stopped(bool by_terminator) {
  const int proof = create("proof.pbp"), formula = create("formula.opb"), length = 20001;
  Countdown countdown;
  CaDiCaL::Solver solver;
  xorlib::Cadical xors(solver, proof, formula);
  for (int v = 1; v <= length; v++)
    xors.add_xor({v, v % length + 1}, true);
  countdown.polls_left = 1;
  by_terminator ? xors.connect_terminator(&countdown) : xors.terminate();
  solver.assume(1);
  CHECK(xors.solve() == 0 && !xors.error());
  CHECK(!by_terminator || countdown.polls_left < 0);
  CHECK(!solver.frozen(length)); // it did not get as far as naming its variables
  xors.disconnect_terminator();
  CHECK(xors.solve() == 20);
  CHECK(xors.finish_proof() == XORLIB_OK && close(proof) == 0 && close(formula) == 0);
  CHECK(is_verified("UNSATISFIABLE"));
}

static void no_false_model_without_clauses(const std::vector<int> &literals, bool has_eliminated) {
  CaDiCaL::Solver solver;
  xorlib::Cadical xors(solver);
  if (has_eliminated) {
    solver.clause(1, 2);
    solver.simplify();
  }
  xors.add_xor(literals, true);
  xors.add_xor(literals, false);
  CHECK(solver.simplify() != 10 && solver.simplify(0) != 10);
  CHECK(solver.propagate() != 10 && solver.solve() != 10);
  CHECK(xors.solve() == 20);
}

int main() {
  for (unsigned seed = 0; seed < 300; seed++)
    session(seed);
  errors();
  limits_hold_when_xors_are_new();
  the_searches_answer_through_cadical();
  for (bool variant : {false, true}) {
    elimination_is_stopped(variant);
    for (const std::vector<int> &literals : {std::vector<int>{1, 2}, {-3}, {2, 2}, {}})
      no_false_model_without_clauses(literals, variant);
  }
}
