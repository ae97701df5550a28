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
//
// The solver's limit() and terminate() hold for the next solve(), as usual. They cannot reach the
// elimination that comes before the search, and CaDiCaL tells nobody of its terminator. So use the
// adapter's connect_terminator() and terminate(), which stop both. The solver's own simplify() and
// propagate() see the clauses only: a 20 from them holds, and they give no 10 that an XOR denies.

#ifndef XORLIB_CADICAL_HPP
#define XORLIB_CADICAL_HPP

#include <cadical.hpp>
#include <tracer.hpp>

#include <atomic>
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
                                               on_poll};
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
      if (terminator_)
        solver_.disconnect_terminator();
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
    if (check(xorlib_engine_add_xor(engine_, literals.data(), literals.size(), rhs)) && !has_xors_) {
      // A CaDiCaL without variables answers 10 and asks no propagator.
      solver_.freeze(literals.empty() ? 1 : literals[0]);
      has_xors_ = true;
    }
    return status_;
  }

  // In place of the solver's calls of these names: the terminator is polled in elimination too.
  void connect_terminator(CaDiCaL::Terminator *terminator) {
    solver_.connect_terminator(terminator_ = terminator);
  }
  void disconnect_terminator() {
    terminator_ = nullptr;
    solver_.disconnect_terminator();
  }

  // Ends the running solve(), or else the next. Another thread may call it.
  void terminate() {
    is_terminated_ = true;
    solver_.terminate();
  }

  // 10, 20 or 0, under the assumptions and limits given to the solver.
  int solve() {
    is_solving_ = status_ == XORLIB_OK && prepare();
    if (status_ != XORLIB_OK)
      return 0;
    // An interrupted call still uses up the assumptions and limits.
    if (!is_solving_)
      solver_.terminate();
    const int result = solver_.solve();
    is_solving_ = false;
    is_terminated_ = false;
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

  // Has the engine take in the new input, and returns false if that was interrupted. Nothing here
  // may run CaDiCaL, which would forget its assumptions and limits.
  bool prepare() {
    notify_backtrack(0); // CaDiCaL follows as soon as it starts
    const int32_t *variables = nullptr;
    size_t count = 0;
    is_preparing_ = true;
    const int status = xorlib_engine_variables(engine_, &variables, &count);
    is_preparing_ = false;
    if (status == XORLIB_ERROR_INTERRUPTED || !check(status))
      return false;
    has_new_xor_ = false;
    // CaDiCaL refuses to observe an eliminated variable. With both signs frozen, it brings the
    // variable back when it starts, so observing waits for its first callback.
    for (; frozen_ < count; frozen_++) {
      solver_.freeze(variables[frozen_]);
      solver_.freeze(-variables[frozen_]);
      unobserved_.push_back(variables[frozen_]);
    }
    return true;
  }

  static int on_poll(void *user) {
    const Cadical &self = *static_cast<Cadical *>(user);
    return self.is_preparing_ &&
           (self.is_terminated_ || (self.terminator_ && self.terminator_->terminate()));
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
    // The engine is not ready for a direct solver.solve(), so that gets no answer.
    if (!is_solving_)
      return solver_.terminate(), 0;
    for (int variable : unobserved_)
      solver_.add_observed_var(variable);
    unobserved_.clear();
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

  CaDiCaL::Solver &solver_;
  xorlib_engine *engine_;
  int status_ = XORLIB_OK;
  std::string error_;
  bool is_connected_ = false, is_preparing_ = false, is_solving_ = false;
  bool has_xors_ = false, has_new_xor_ = false;
  CaDiCaL::Terminator *terminator_ = nullptr;
  std::atomic<bool> is_terminated_{false};
  std::vector<int> unobserved_;
  size_t frozen_ = 0, level_ = 0;

  std::vector<int> implied_;
  bool has_conflict_ = false, is_reading_reason_ = false;
  const int32_t *clause_ = nullptr;
  size_t unread_ = 0;
  int32_t stand_in_ = 0;
};

} // namespace xorlib

#endif
