// MiniSat with the engine attached, through the hooks that hooks.patch adds.
//
// A reason is fetched when analysis first reads it, and is dropped, in the proof too, once the clause
// is learned. MiniSat's preprocessor runs before the search, and spares the engine's variables.

#ifndef XORLIB_HOSTS_XOR_SOLVER_HPP
#define XORLIB_HOSTS_XOR_SOLVER_HPP

#include <minisat/simp/SimpSolver.h>
#include <xorlib_engine.h>

#include <cstdlib>
#include <stdexcept>
#include <unordered_map>
#include <vector>

namespace Minisat {

class XorSolver : public SimpSolver {
public:
  XorSolver(int variables, int proof_fd, int formula_fd, bool is_drat)
      : has_proof(proof_fd >= 0), units(variables), cited(variables), fetched(variables, CRef_Undef) {
    const xorlib_engine_callbacks callbacks = {sizeof callbacks, this, onImplied, onConflict, nullptr};
    check(xorlib_engine_set_callbacks(engine, &callbacks));
    setOption("assist", 2);
    setOption("proof-format", is_drat);
    if (has_proof)
      check(xorlib_engine_set_proof_fd(engine, proof_fd));
    if (formula_fd >= 0)
      check(xorlib_engine_set_formula_fd(engine, formula_fd));
  }

  ~XorSolver() override { xorlib_engine_free(engine); }

  void setOption(const char *name, int64_t value) { check(xorlib_engine_set_option(engine, name, value)); }

  void addInputClause(const std::vector<int> &literals) {
    check(xorlib_engine_add_clause(engine, literals.data(), literals.size(), &arriving_id));
    arriving_size = int(literals.size());
    // Variables are made when they first occur, as in MiniSat's own reader, so that it searches the same.
    for (int literal : literals)
      while (nVars() < std::abs(literal))
        newVar();
    addClause(imported(literals.data(), literals.size()));
    arriving_id = 0;
  }

  void addXor(const std::vector<int> &literals, bool rhs) {
    check(xorlib_engine_add_xor(engine, literals.data(), literals.size(), rhs));
  }

  void addAtMost(const std::vector<int> &literals, size_t bound) {
    check(xorlib_engine_add_at_most(engine, literals.data(), literals.size(), bound));
  }

  // After false, `conflict` has the negated failed assumptions, and so has the proof.
  bool solveUnder(const std::vector<int> &literals) {
    while (nVars() < int(units.size()))
      newVar();
    freezeEngineVariables();
    loan.assumptions = literals.data();
    loan.assumption_count = literals.size();
    loan.answer = 0;
    if (okay())
      lend();
    lbool result = l_Undef;
    if (!loan.answer)
      result = solveLimited(imported(literals.data(), literals.size()), true, true);
    clearInterrupt();
    if (result == l_False) {
      logRootUnits();
      log(conflict, {});
    }
    dropReasons();
    return result == l_Undef ? adoptAnswer() : result == l_True;
  }

  void finishProof() {
    std::vector<int> values;
    for (Var v = 0; v < model.size(); v++)
      values.push_back(exported(mkLit(v, model[v] == l_False)));
    const bool is_sat = okay() && conflict.size() == 0;
    check(is_sat ? xorlib_engine_conclude_sat(engine, values.data(), values.size())
                 : xorlib_engine_finish_proof(engine));
  }

  // Clauses move but keep their order, so their ids are carried over by position.
  void garbageCollect() override {
    std::vector<uint64_t> in_order;
    forEachClause([&](CRef clause) { in_order.push_back(ids[clause]); });
    SimpSolver::garbageCollect();
    ids.clear();
    size_t position = 0;
    forEachClause([&](CRef clause) { ids[clause] = in_order[position++]; });
    collections++;
  }

  xorlib_engine *const engine = xorlib_engine_new();
  uint64_t collections = 0;

protected:
  CRef propagateAll() override {
    for (;;) {
      const CRef clause = propagate();
      logRootUnits();
      deleteRetired();
      if (clause != CRef_Undef || !needs_engine)
        return clause;
      for (; engine_level < decisionLevel(); engine_level++)
        check(xorlib_engine_new_level(engine));
      buffer.clear();
      while (reported < trail.size())
        buffer.push_back(exported(trail[reported++]));
      check(xorlib_engine_assign(engine, buffer.data(), buffer.size()));
      check(xorlib_engine_propagate(engine));
      if (has_conflict)
        return CRef_Lazy;
      // Without variables, an engine that has had no conflict has nothing more to say.
      needs_engine = frozen_count > 0;
      if (qhead == trail.size())
        return CRef_Undef;
    }
  }

  Clause &reasonClause(CRef from, Lit implied) override {
    Clause &clause = from == CRef_Lazy ? fetch(implied) : ca[from];
    if (has_proof) {
      if (from != CRef_Lazy)
        (implied == lit_Undef ? conflict_id : cited[var(implied)]) = ids[from];
      for (int i = 0; i < clause.size(); i++)
        if (level(var(clause[i])) == 0)
          cited[var(clause[i])] = units[var(clause[i])];
    }
    return clause;
  }

  void onAnalyzed(const vec<Lit> &learnt) override {
    if (has_proof) {
      std::vector<uint64_t> hints;
      for (int i = 0; i < trail.size(); i++)
        if (uint64_t &id = cited[var(trail[i])])
          hints.push_back(id), id = 0;
      hints.push_back(conflict_id);
      (learnt.size() == 1 ? units[var(learnt[0])] : arriving_id) = log(learnt, hints);
      arriving_size = learnt.size();
    }
    dropReasons();
    lendIfDue();
  }

  // Hints must name each clause as MiniSat has it. So one that is not logged in that form is logged now:
  // a resolvent, a strengthened clause, or input without its false literals.
  void onAttach(CRef clause) override {
    if (!has_proof)
      return;
    const bool is_logged = arriving_id && arriving_size == ca[clause].size();
    if (!is_logged)
      logRootUnits();
    const uint64_t id = is_logged ? arriving_id : log(ca[clause], {});
    arriving_id = 0;
    retire(clause);
    ids[clause] = id;
  }

  void onRemove(CRef clause) override {
    retire(clause);
    if (use_simplification)
      lendIfDue();
  }

  void onBacktrack(int level) override {
    has_conflict = false;
    reported = std::min(reported, trail.size());
    if (level < engine_level)
      check(xorlib_engine_backtrack(engine, engine_level = level));
  }

private:
  // All of MiniSat's trail was reported before this call, so `literal` is unassigned.
  static void onImplied(void *self, int32_t literal) {
    static_cast<XorSolver *>(self)->uncheckedEnqueue(imported(literal), CRef_Lazy);
  }
  static void onConflict(void *self, size_t) { static_cast<XorSolver *>(self)->has_conflict = true; }

  void freezeEngineVariables() {
    const int32_t *variables = nullptr;
    check(xorlib_engine_variables(engine, &variables, &frozen_count));
    for (size_t i = 0; i < frozen_count; i++)
      setFrozen(variables[i] - 1, true);
    needs_engine = true;
  }

  // The preprocessor hardly propagates, so each pair of clauses that it resolves counts as a propagation.
  uint64_t effort() const { return propagations + unsigned(merges); }

  void lendIfDue() {
    if (!loan.answer && effort() >= loan.due)
      lend();
  }

  // Lets the engine's searches run. If they answer, MiniSat stops at its next chance.
  void lend() {
    loan.size = sizeof loan;
    loan.propagations = effort();
    check(xorlib_engine_lend(engine, &loan));
    answer.assign(loan.lits, loan.lits + loan.count);
    if (loan.answer)
      interrupt();
  }

  // Leaves the engine's answer where MiniSat would have left its own.
  bool adoptAnswer() {
    model.clear();
    conflict.clear();
    if (loan.answer == 20) {
      imported(answer.data(), answer.size()).copyTo(conflict);
      ok = ok && !answer.empty();
      return false;
    }
    model.growTo(nVars(), l_False);
    for (int literal : answer)
      model[std::abs(literal) - 1] = lbool(literal > 0);
    return true;
  }

  void check(int status) const {
    if (status != XORLIB_OK)
      throw std::runtime_error(xorlib_engine_last_error(engine));
  }

  static int exported(Lit lit) { return sign(lit) ? -(var(lit) + 1) : var(lit) + 1; }
  static Lit imported(int literal) { return mkLit(std::abs(literal) - 1, literal < 0); }
  const vec<Lit> &imported(const int *literals, size_t count) {
    scratch.clear();
    for (size_t i = 0; i < count; i++)
      scratch.push(imported(literals[i]));
    return scratch;
  }

  template <typename Visit> void forEachClause(Visit visit) {
    for (const vec<CRef> *list : {&clauses, &learnts})
      for (int i = 0; has_proof && i < list->size(); i++)
        if (ca[(*list)[i]].mark() != 1)
          visit((*list)[i]);
  }

  // The preprocessor removes clauses before it adds their resolvents, so deletions wait for the search.
  void retire(CRef clause) {
    const auto found = ids.find(clause);
    if (found == ids.end())
      return;
    retired.push_back(found->second);
    ids.erase(found);
  }

  void deleteRetired() {
    for (uint64_t id : retired)
      check(xorlib_engine_log_deletion(engine, id));
    retired.clear();
  }

  template <typename Lits> uint64_t log(const Lits &lits, const std::vector<uint64_t> &hints) {
    buffer.clear();
    for (int i = 0; i < lits.size(); i++)
      buffer.push_back(exported(lits[i]));
    uint64_t id = 0;
    check(xorlib_engine_log_clause(engine, buffer.data(), buffer.size(), hints.data(), hints.size(), &id));
    return id;
  }

  // With a unit for each literal of level 0, their reasons can be deleted.
  void logRootUnits() {
    for (; has_proof && decisionLevel() == 0 && logged < trail.size(); logged++) {
      const Lit lit = trail[logged];
      const int literal = exported(lit);
      if (!units[var(lit)])
        units[var(lit)] = log(imported(&literal, 1), {});
      cited[var(lit)] = 0;
    }
  }

  // The reason for `implied`, or for lit_Undef the conflict.
  Clause &fetch(Lit implied) {
    const bool is_conflict = implied == lit_Undef;
    if (!is_conflict && fetched[var(implied)] != CRef_Undef)
      return reasons[fetched[var(implied)]];
    const int32_t *literals = nullptr;
    size_t count = 0;
    uint64_t &id = is_conflict ? conflict_id : cited[var(implied)];
    check(is_conflict ? xorlib_engine_conflict(engine, &literals, &count, &id)
                      : xorlib_engine_reason(engine, exported(implied), &literals, &count, &id));
    reason_ids.push_back(id);
    const CRef clause = reasons.alloc(imported(literals, count));
    if (!is_conflict)
      fetched[var(implied)] = clause, fetched_vars.push_back(var(implied));
    return reasons[clause];
  }

  void dropReasons() {
    for (uint64_t id : reason_ids)
      check(xorlib_engine_log_deletion(engine, id));
    for (Var v : fetched_vars)
      fetched[v] = CRef_Undef, cited[v] = 0;
    if (!reason_ids.empty())
      ClauseAllocator(1024).moveTo(reasons);
    reason_ids.clear();
    fetched_vars.clear();
  }

  xorlib_loan loan = xorlib_loan();
  std::vector<int> answer;
  bool has_proof, needs_engine = true, has_conflict = false;
  int engine_level = 0, reported = 0, logged = 0;
  size_t frozen_count = 0;

  // Proof ids: of stored clauses, of units, and of the reasons that this analysis has read.
  std::unordered_map<CRef, uint64_t> ids;
  std::vector<uint64_t> units, cited, retired;
  uint64_t conflict_id = 0;
  // The id and size of the input or learned clause that MiniSat is about to attach.
  uint64_t arriving_id = 0;
  int arriving_size = 0;

  // The engine's clauses in this analysis.
  ClauseAllocator reasons{1024};
  std::vector<CRef> fetched;
  std::vector<Var> fetched_vars;
  std::vector<uint64_t> reason_ids;

  std::vector<int> buffer;
  vec<Lit> scratch;
};

} // namespace Minisat

#endif
