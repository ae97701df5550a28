// Attaches the xorlib engine to an unpatched CaDiCaL, 2.2 or later. Link libxorlib-engine.
//
//     CaDiCaL::Solver solver;
//     xorlib::Cadical xors(solver, proof_fd);   // before any clause; leave out the fd for no proof
//     ...                                       // solver.add(), solver.assume(), xors.add_xor()
//     int result = xors.solve();                // in place of solver.solve(), which would give 0
//     xors.finish_proof();
//
// The adapter takes the solver's external propagator, and must not outlive it. Leave CaDiCaL's
// options `factor` and `ilb` off, and do not use constrain(). Nothing here throws or prints: after
// an error, solve() returns 0, error() names the cause, and the solver must not be used again.
// CaDiCaL's own checks, such as for an unfinished clause, still abort as they do without xorlib.

#ifndef XORLIB_CADICAL_HPP
#define XORLIB_CADICAL_HPP

#include <cadical.hpp>
#include <tracer.hpp>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "xorlib_engine.h"

namespace xorlib {

class Cadical final : private CaDiCaL::ExternalPropagator, private CaDiCaL::Tracer {
public:
  // The caller keeps the descriptors open until the proof is finished. A formula is needed to check
  // a proof with native XORs.
  explicit Cadical(CaDiCaL::Solver &solver, int proof_fd = -1, int formula_fd = -1)
      : solver_(solver), engine_(xorlib_engine_new()) {
    const xorlib_engine_callbacks callbacks = {sizeof callbacks, this, on_implied, on_conflict,
                                               nullptr};
    check(xorlib_engine_set_callbacks(engine_, &callbacks));
    check(xorlib_engine_set_option(engine_, "assist", 1));
    if (proof_fd >= 0)
      check(xorlib_engine_set_proof_fd(engine_, proof_fd));
    if (formula_fd >= 0)
      check(xorlib_engine_set_formula_fd(engine_, formula_fd));
    if (solver.state() != CaDiCaL::CONFIGURING) {
      status_ = XORLIB_ERROR_STATE;
      error_ = "the adapter must be attached before the solver gets its first clause";
      return;
    }
    solver.set("factor", 0);
    solver.set("ilb", 0);
    are_reasons_forgettable = true;
    solver.connect_proof_tracer(static_cast<CaDiCaL::Tracer *>(this), proof_fd >= 0);
    solver.connect_external_propagator(this);
    is_connected_ = true;
  }

  Cadical(const Cadical &) = delete;
  Cadical &operator=(const Cadical &) = delete;

  ~Cadical() override {
    finish_proof();
    if (is_connected_) {
      solver_.disconnect_external_propagator();
      solver_.disconnect_proof_tracer(static_cast<CaDiCaL::Tracer *>(this));
    }
    xorlib_engine_free(engine_);
  }

  // For xorlib_engine_set_option() and xorlib_engine_statistic().
  xorlib_engine *engine() const { return engine_; }

  // The first error, or NULL.
  const char *error() const { return status_ == XORLIB_OK ? nullptr : error_.c_str(); }

  // Adds the constraint that the XOR of `literals` is `rhs`. Returns XORLIB_OK or an error code.
  int add_xor(const std::vector<int> &literals, bool rhs) {
    has_new_xor_ = true;
    check(xorlib_engine_add_xor(engine_, literals.data(), literals.size(), rhs));
    return status_;
  }

  // 10, 20 or 0, under the assumptions given to the solver.
  int solve() {
    const std::vector<int> assumptions = is_assuming_ ? assumptions_ : std::vector<int>();
    if (status_ == XORLIB_OK && observe_variables())
      for (int literal : assumptions)
        solver_.assume(literal);
    is_solving_ = true;
    const int result = status_ == XORLIB_OK ? solver_.solve() : 0;
    is_solving_ = false;
    return status_ == XORLIB_OK ? result : 0;
  }

  // Concludes SAT if the last model stands, UNSAT if the formula is refuted, and otherwise nothing.
  int finish_proof() {
    if (status_ != XORLIB_OK)
      return status_;
    if (solver_.state() != CaDiCaL::SATISFIED || has_new_xor_)
      return check(xorlib_engine_finish_proof(engine_)), status_;
    std::vector<int> model;
    for (int variable = solver_.vars(); variable > 0; variable--)
      model.push_back(solver_.val(variable) > 0 ? variable : -variable);
    check(xorlib_engine_conclude_sat(engine_, model.data(), model.size()));
    return status_;
  }

private:
  bool check(int status) {
    if (status != XORLIB_OK && status_ == XORLIB_OK) {
      status_ = status;
      error_ = xorlib_engine_last_error(engine_);
    }
    if (status != XORLIB_OK && solver_.state() == CaDiCaL::SOLVING)
      solver_.terminate();
    return status == XORLIB_OK;
  }

  // Returns whether it had to call simplify(), which uses up the assumptions.
  bool observe_variables() {
    bool has_simplified = has_new_xor_ && level_ > 0;
    has_new_xor_ = false;
    if (has_simplified && solver_.simplify(0) == 20)
      return true;
    const int32_t *variables = nullptr;
    size_t count = 0;
    if (!check(xorlib_engine_variables(engine_, &variables, &count)) || count == observed_)
      return has_simplified;
    if (has_run_) {
      // CaDiCaL refuses to observe an eliminated variable. Freezing both signs brings it back.
      for (size_t i = observed_; i < count; i++)
        solver_.freeze(variables[i]), solver_.freeze(-variables[i]);
      has_simplified = true;
      if (solver_.simplify(0) == 20)
        return true;
    }
    while (observed_ < count)
      solver_.add_observed_var(variables[observed_++]);
    return has_simplified;
  }

  static void on_implied(void *self, int32_t literal) {
    static_cast<Cadical *>(self)->implied_.push_back(literal);
  }
  static void on_conflict(void *self, size_t) { static_cast<Cadical *>(self)->has_conflict_ = true; }

  void notify_assignment(const std::vector<int> &literals) override {
    check(xorlib_engine_assign(engine_, literals.data(), literals.size()));
  }
  void notify_new_decision_level() override {
    level_++;
    check(xorlib_engine_new_level(engine_));
  }
  void notify_backtrack(size_t level) override {
    implied_.clear();
    has_conflict_ = false;
    if (level < level_)
      check(xorlib_engine_backtrack(engine_, level_ = level));
  }
  int cb_propagate() override {
    // A direct solver.solve() has not observed the engine's variables, so it gets no answer.
    if (!is_solving_)
      return solver_.terminate(), 0;
    if (implied_.empty() && !has_conflict_)
      check(xorlib_engine_propagate(engine_));
    if (implied_.empty() || has_conflict_)
      return 0;
    const int literal = implied_.back();
    implied_.pop_back();
    return literal;
  }
  int cb_add_reason_clause_lit(int literal) override {
    if (!is_reading_reason_ &&
        !check(xorlib_engine_reason(engine_, literal, &clause_, &unread_, nullptr))) {
      // CaDiCaL aborts without a clause. Its answer is discarded, so any will do.
      stand_in_ = literal, clause_ = &stand_in_, unread_ = 1;
    }
    is_reading_reason_ = unread_ > 0;
    return cb_add_external_clause_lit();
  }
  bool cb_has_external_clause(bool &is_forgettable) override {
    is_forgettable = true;
    if (!has_conflict_)
      return false;
    has_conflict_ = false;
    return check(xorlib_engine_conflict(engine_, &clause_, &unread_, nullptr));
  }
  int cb_add_external_clause_lit() override { return unread_ ? (unread_--, *clause_++) : 0; }
  bool cb_check_found_model(const std::vector<int> &model) override {
    int satisfied = 1;
    if (is_solving_)
      check(xorlib_engine_check(engine_, model.data(), model.size(), &satisfied));
    else // CaDiCaL 2 heeds terminate() only while a variable is unassigned
      solver_.add_observed_var(solver_.vars() + 1);
    has_conflict_ = !satisfied;
    return satisfied;
  }

  void add_original_clause(int64_t id, bool, const std::vector<int> &clause, bool restored) override {
    check(restored ? xorlib_engine_trace_weakened(engine_, id, 0)
                   : xorlib_engine_trace_original(engine_, id, clause.data(), clause.size()));
  }
  void add_derived_clause(int64_t id, bool, int, const std::vector<int> &clause,
                          const std::vector<int64_t> &chain) override {
    add_assumption_clause(id, clause, chain);
  }
  void add_assumption_clause(int64_t id, const std::vector<int> &clause,
                             const std::vector<int64_t> &chain) override {
    check(xorlib_engine_trace_derived(engine_, id, clause.data(), clause.size(), chain.data(),
                                      chain.size()));
  }
  void delete_clause(int64_t id, bool, const std::vector<int> &) override {
    check(xorlib_engine_trace_deleted(engine_, id));
  }
  void weaken_minus(int64_t id, const std::vector<int> &) override {
    check(xorlib_engine_trace_weakened(engine_, id, 1));
  }
  void add_assumption(int literal) override {
    if (!is_assuming_)
      assumptions_.clear();
    is_assuming_ = true;
    assumptions_.push_back(literal);
  }
  void reset_assumptions() override { is_assuming_ = false; }
  void solve_query() override {
    has_run_ = true;
    is_assuming_ = false;
  }

  CaDiCaL::Solver &solver_;
  xorlib_engine *engine_;
  int status_ = XORLIB_OK;
  std::string error_;
  bool is_connected_ = false, is_solving_ = false, has_run_ = false;
  bool has_new_xor_ = false, is_assuming_ = false;
  std::vector<int> assumptions_;
  size_t observed_ = 0, level_ = 0;

  std::vector<int> implied_;
  bool has_conflict_ = false, is_reading_reason_ = false;
  const int32_t *clause_ = nullptr;
  size_t unread_ = 0;
  int32_t stand_in_ = 0;
};

} // namespace xorlib

#endif
