// Attaches the xorlib engine to an unpatched CaDiCaL, 2.2 or later. Link libxorlib-engine.
//
//     CaDiCaL::Solver solver;
//     xorlib::Cadical xors(solver, proof_fd);   // before any clause; leave out the fd for no proof
//     ...                                       // solver.add(), solver.assume(), xors.add_xor()
//     int result = xors.solve();                // in place of solver.solve(), which may give 0
//     xors.finish_proof();
//
// While CaDiCaL searches, the adapter lends work to xorlib's own searches, and gives CaDiCaL their
// answer if they are first. So val() and failed() work as usual, whoever has answered.
//
// The adapter takes the solver's external propagator, and must not outlive it. Leave CaDiCaL's
// options `factor` and `ilb` off, and do not use constrain(). Nothing here throws or prints: after
// an error, solve() returns 0, error() names the cause, and the solver must not be used again.
// CaDiCaL's own checks, such as for an unfinished clause, still abort as they do without xorlib.
//
// The solver's limit() and terminate() hold for the next solve(), as usual. They cannot reach into
// elimination or a loan, and CaDiCaL tells nobody of its terminator. So use the adapter's
// connect_terminator() and terminate(), which stop all three. The solver's own simplify() and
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
  // a proof with native XORs or bounds.
  explicit Cadical(CaDiCaL::Solver &solver, int proof_fd = -1, int formula_fd = -1)
      : solver_(solver), engine_(xorlib_engine_new()), has_proof_(proof_fd >= 0) {
    const xorlib_engine_callbacks callbacks = {sizeof callbacks, this, on_implied, on_conflict,
                                               on_poll};
    check(xorlib_engine_set_callbacks(engine_, &callbacks));
    check(xorlib_engine_set_option(engine_, "assist", 2));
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
    solver.connect_proof_tracer(static_cast<CaDiCaL::Tracer *>(this), has_proof_);
    is_connected_ = true;
  }

  Cadical(const Cadical &) = delete;
  Cadical &operator=(const Cadical &) = delete;

  ~Cadical() override {
    finish_proof();
    if (is_connected_) {
      if (terminator_)
        solver_.disconnect_terminator();
      if (is_propagating_)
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
    return note_native(xorlib_engine_add_xor(engine_, literals.data(), literals.size(), rhs), literals);
  }

  // Adds the constraint that at most `bound` of `literals` are true, each occurrence counted.
  int add_at_most(const std::vector<int> &literals, size_t bound) {
    const int status = xorlib_engine_add_at_most(engine_, literals.data(), literals.size(), bound);
    return note_native(status, literals);
  }

  // In place of the solver's calls of these names: the terminator is polled in elimination and loans too.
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
    may_lend_ = is_solving_;
    loan_.answer = 0;
    int result = solver_.solve();
    may_lend_ = false;
    if (result == 0 && loan_.answer != 0 && status_ == XORLIB_OK)
      result = adopt_answer();
    is_solving_ = false;
    are_assumptions_known_ = true;
    is_terminated_ = false;
    return status_ == XORLIB_OK ? result : 0;
  }

  // Concludes SAT if the last model stands, UNSAT if the formula is refuted, and otherwise nothing.
  int finish_proof() {
    if (status_ != XORLIB_OK)
      return status_;
    if (solver_.state() != CaDiCaL::SATISFIED || has_new_native_)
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

  int note_native(int status, const std::vector<int> &literals) {
    has_new_native_ = true;
    if (check(status) && !has_natives_) {
      // A CaDiCaL without variables answers 10 and asks no propagator.
      solver_.freeze(literals.empty() ? 1 : literals[0]);
      has_natives_ = true;
      connect_propagator();
    }
    return status_;
  }

  // CaDiCaL does without some of its techniques beside a propagator, so it gets none on clauses alone.
  void connect_propagator() {
    if (is_connected_ && !is_propagating_)
      solver_.connect_external_propagator(this);
    is_propagating_ = is_connected_;
  }

  // Has the engine take in the new input, and returns false if that was interrupted. Nothing here
  // may run CaDiCaL, which would forget its assumptions and limits.
  bool prepare() {
    notify_backtrack(0); // CaDiCaL follows as soon as it starts
    const int32_t *variables = nullptr;
    size_t count = 0;
    is_stoppable_ = true;
    const int status = xorlib_engine_variables(engine_, &variables, &count);
    is_stoppable_ = false;
    if (status == XORLIB_ERROR_INTERRUPTED || !check(status))
      return false;
    has_new_native_ = false;
    // With "assist" below 2, recovered XORs propagate too, and may be refuted already.
    if (!is_propagating_ && (count > 0 || is_refuted()))
      connect_propagator();
    // CaDiCaL refuses to observe an eliminated variable. With both signs frozen, it brings the
    // variable back when it starts, so observing waits for its first callback.
    for (; frozen_ < count; frozen_++) {
      solver_.freeze(variables[frozen_]);
      solver_.freeze(-variables[frozen_]);
      unobserved_.push_back(variables[frozen_]);
    }
    return true;
  }

  bool is_refuted() { return check(xorlib_engine_propagate(engine_)) && has_conflict_; }

  // Called when CaDiCaL starts, and for each clause that it derives. Its count of propagations leaves
  // out analysis and simplification, so those clauses stand in for them.
  void lend_if_due(bool is_starting) {
    if (!may_lend_ || !are_assumptions_known_ || status_ != XORLIB_OK)
      return;
    loan_.propagations = uint64_t(solver_.get_statistic_value("propagations")) + 8 * derived_;
    if (!is_starting && loan_.propagations < loan_.due)
      return;
    if (!lend() || loan_.answer != 0) {
      may_lend_ = false;
      solver_.terminate();
    }
  }

  bool lend() {
    loan_.size = sizeof loan_;
    loan_.assumptions = assumptions_.data();
    loan_.assumption_count = assumptions_.size();
    loan_.max_work = 1 << 20; // so that CaDiCaL looks at its own limits every 16 ms or so
    is_stoppable_ = true;
    const int status = xorlib_engine_lend(engine_, &loan_);
    is_stoppable_ = false;
    return status != XORLIB_ERROR_INTERRUPTED && check(status);
  }

  // Has CaDiCaL reach the engine's answer by propagation: it assumes a model, or gets a refutation's clause.
  int adopt_answer() {
    std::vector<int> assumptions = assumptions_;
    if (loan_.answer == 10) {
      assumptions.assign(loan_.lits, loan_.lits + loan_.count);
    } else if (lend()) { // again, as the engine knows only its latest clause from new input
      solver_.clause(std::vector<int>(loan_.lits, loan_.lits + loan_.count));
    } else {
      return 0;
    }
    for (int literal : assumptions)
      solver_.assume(literal);
    return solver_.solve();
  }

  static int on_poll(void *user) {
    const Cadical &self = *static_cast<Cadical *>(user);
    return self.is_stoppable_ &&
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
    derived_++;
    lend_if_due(false);
  }
  void add_assumption_clause(int64_t id, const std::vector<int> &clause,
                             const std::vector<int64_t> &chain) override {
    if (has_proof_)
      check(xorlib_engine_trace_derived(engine_, id, clause.data(), clause.size(), chain.data(),
                                        chain.size()));
  }
  void delete_clause(int64_t id, bool, const std::vector<int> &) override {
    if (has_proof_)
      check(xorlib_engine_trace_deleted(engine_, id));
  }
  void weaken_minus(int64_t id, const std::vector<int> &) override {
    check(xorlib_engine_trace_weakened(engine_, id, 1));
  }
  void solve_query() override { lend_if_due(true); }
  void add_assumption(int literal) override { assumptions_.push_back(literal); }
  void add_constraint(const std::vector<int> &) override { are_assumptions_known_ = false; }
  void reset_assumptions() override {
    // Between solves, reset_constraint() makes this call too, and keeps the assumptions.
    if (solver_.state() == CaDiCaL::STEADY && !assumptions_.empty())
      are_assumptions_known_ = false;
    assumptions_.clear();
  }

  CaDiCaL::Solver &solver_;
  xorlib_engine *engine_;
  int status_ = XORLIB_OK;
  std::string error_;
  const bool has_proof_;
  bool is_connected_ = false, is_propagating_ = false;
  bool is_stoppable_ = false, is_solving_ = false;
  bool has_natives_ = false, has_new_native_ = false;
  CaDiCaL::Terminator *terminator_ = nullptr;
  std::atomic<bool> is_terminated_{false};
  std::vector<int> unobserved_;
  size_t frozen_ = 0, level_ = 0;

  xorlib_loan loan_ = xorlib_loan();
  std::vector<int> assumptions_;
  bool are_assumptions_known_ = true, may_lend_ = false;
  uint64_t derived_ = 0;

  std::vector<int> implied_;
  bool has_conflict_ = false, is_reading_reason_ = false;
  const int32_t *clause_ = nullptr;
  size_t unread_ = 0;
  int32_t stand_in_ = 0;
};

} // namespace xorlib

#endif
