// CaDiCaL behind a few C functions, which shim.rs and callbacks.rs mirror. A failure becomes a status.
//
// This drives CaDiCaL's two inner classes in place of its `Solver`, which is why its version is pinned.
// `Solver` reads CADICAL_* variables and may abort on them, and it cannot pause: each call starts
// afresh, with new heuristics and a pass over the whole formula.

#include "internal.hpp"

#include <algorithm>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace {

struct Literals {
  const int *data;
  size_t size;
};

struct Counters {
  int64_t conflicts, decisions, propagations, ticks;
  double glue;
};

enum Verdict { CONTINUE = 0, PAUSE = 1, STOP_SEARCH = 2 };

// Each returns a negative number on failure.
struct Callbacks {
  int (*poll)(void *, const Counters *);
  int (*learn)(void *, Literals);
  int (*assign)(void *, Literals);
  int (*new_level)(void *);
  int (*backtrack)(void *, size_t);
  int (*next_offer)(void *, int *);
  int (*reason)(void *, int, Literals *);
  int (*conflict)(void *, Literals *);
  int (*is_model)(void *);
  int (*original)(void *, int64_t, size_t);
  int (*derived)(void *, int64_t, Literals, const int64_t *, size_t, bool);
  int (*offer)(void *, int64_t, Literals, uint32_t);
  int (*deleted)(void *, int64_t);
  int (*weakened)(void *, int64_t, bool);
};

enum Status { OUT_OF_MEMORY = -1, FAILED = -2 };

struct CallbackFailed {};

Literals view(const std::vector<int> &literals) { return {literals.data(), literals.size()}; }

struct Shim final : CaDiCaL::Terminator,
                    CaDiCaL::Learner,
                    CaDiCaL::ExternalPropagator,
                    CaDiCaL::Tracer {
  CaDiCaL::Internal internal;
  CaDiCaL::External external{&internal};
  Callbacks callbacks;
  void *state = nullptr;
  bool is_tracing = false;
  bool traces_deletions = false;
  bool has_query = false;
  bool has_model = false;
  int64_t conflicts_at_query = 0;
  int max_learned = -1;
  std::vector<int> learned;
  Literals clause = {nullptr, 0};
  bool is_reading_reason = false;
  // By external variable: whether its unit has been offered or was taken from another search.
  std::vector<bool> is_unit_shared;
  int64_t fixed_at_offer = 0;

  template <typename Callback, typename... Arguments>
  int call(Callback callback, Arguments... arguments) {
    const int result = callback(state, arguments...);
    if (result < 0)
      throw CallbackFailed();
    return result;
  }

  template <typename Work> int guard(void *caller, Work work) noexcept {
    state = caller;
    try {
      return work();
    } catch (const std::bad_alloc &) {
      return OUT_OF_MEMORY;
    } catch (...) {
      return FAILED;
    }
  }

  // CaDiCaL keeps one average for each of its two modes, and the stable mode learns wider clauses. This
  // gives the lower of the averages that have been measured.
  double mean_glue() const {
    const CaDiCaL::Averages &averages = internal.averages;
    const double current = averages.current.glue.slow;
    const double saved = averages.saved.glue.slow;
    return saved > 0 && (current == 0 || saved < current) ? saved : current;
  }

  Counters counters() const {
    const CaDiCaL::Stats &stats = internal.stats;
    return {stats.conflicts, stats.decisions, stats.propagations.search,
            stats.ticks.search[0] + stats.ticks.search[1], mean_glue()};
  }

  void end_query() {
    // CaDiCaL's usual backtrack copies the phases of all variables. A query with neither a conflict nor
    // a model has learned nothing about them, so it is spared that cost.
    if (has_query && internal.stats.conflicts == conflicts_at_query && !has_model)
      internal.backtrack_without_updating_phases(0);
    if (has_query) {
      external.reset_assumptions();
      external.reset_concluded();
    }
    external.reset_extended();
    has_query = false;
  }

  // Marks a learned clause as offered or taken. CaDiCaL uses this bit only in irredundant clauses. Ids
  // could not tell old clauses from new ones, since it changes them only when there is a proof.
  static void mark_shared(CaDiCaL::Clause *learned) { learned->conditioned = true; }

  // Each of these two returns how much it has read.
  size_t offer_units() {
    if (fixed_at_offer == internal.stats.all.fixed)
      return 0;
    fixed_at_offer = internal.stats.all.fixed;
    is_unit_shared.resize(external.max_var + 1);
    for (int variable = 1; variable <= external.max_var; variable++) {
      const int unit = external.fixed(variable) * variable;
      if (!unit || is_unit_shared[variable])
        continue;
      is_unit_shared[variable] = true;
      call(callbacks.offer, is_tracing ? id_of_unit(unit) : 0, Literals{&unit, 1}, 0u);
    }
    return external.max_var / 4;
  }

  size_t offer_clauses(size_t max_size, uint32_t max_glue) {
    std::vector<int> literals;
    for (CaDiCaL::Clause *candidate : internal.clauses) {
      const bool is_new = candidate->redundant && !candidate->garbage && !candidate->conditioned;
      const bool is_good = size_t(candidate->size) <= max_size && uint32_t(candidate->glue) <= max_glue;
      if (!is_new || !is_good || candidate->hyper)
        continue;
      mark_shared(candidate);
      literals.clear();
      for (const int literal : *candidate)
        literals.push_back(internal.externalize(literal));
      call(callbacks.offer, candidate->id, view(literals), uint32_t(candidate->glue));
    }
    return internal.clauses.size();
  }

  // Backtracks just far enough that two of these literals are not false, or else to level 0. A new
  // clause then neither propagates nor conflicts, and the rest of the trail is kept.
  void make_watchable(Literals literals) {
    while (internal.level) {
      int not_false = 0;
      int highest_level = 0;
      for (size_t i = 0; i < literals.size; i++) {
        const int outer = literals.data[i];
        const int inner = outer < 0 ? -external.e2i[-outer] : external.e2i[outer];
        if (internal.val(inner) >= 0)
          not_false++;
        else
          highest_level = std::max(highest_level, internal.var(inner).level);
      }
      if (not_false >= 2)
        return;
      internal.backtrack(std::max(highest_level - 1, 0));
    }
  }

  // Compacting merges all fixed variables into one, and moves the ids of their units to `ext_units`.
  int64_t id_of_unit(int unit) {
    const int variable = abs(unit);
    const int64_t id = external.ext_units[2u * variable + (unit < 0)];
    return id ? id : internal.unit_id(unit < 0 ? -external.e2i[variable] : external.e2i[variable]);
  }

  bool terminate() override {
    const Counters now = counters();
    const int verdict = call(callbacks.poll, &now);
    // Unlike termination, a limit cuts no simplification short, and is met only between two decisions.
    if (verdict == PAUSE)
      internal.lim.decisions = 0;
    return verdict == STOP_SEARCH;
  }

  bool learning(int size) override { return size <= max_learned; }
  void learn(int literal) override {
    if (literal) {
      learned.push_back(literal);
      return;
    }
    call(callbacks.learn, view(learned));
    learned.clear();
  }

  void notify_assignment(const std::vector<int> &literals) override {
    call(callbacks.assign, view(literals));
  }
  void notify_new_decision_level() override { call(callbacks.new_level); }
  void notify_backtrack(size_t level) override { call(callbacks.backtrack, level); }
  bool cb_check_found_model(const std::vector<int> &) override { return call(callbacks.is_model); }
  int cb_propagate() override {
    int literal = 0;
    call(callbacks.next_offer, &literal);
    return literal;
  }
  int cb_add_reason_clause_lit(int implied) override {
    if (!is_reading_reason)
      call(callbacks.reason, implied, &clause);
    is_reading_reason = clause.size > 0;
    return cb_add_external_clause_lit();
  }
  bool cb_has_external_clause(bool &is_forgettable) override {
    is_forgettable = true;
    return call(callbacks.conflict, &clause);
  }
  int cb_add_external_clause_lit() override {
    if (clause.size == 0)
      return 0;
    const int literal = *clause.data;
    clause.data++;
    clause.size--;
    return literal;
  }

  void add_original_clause(int64_t id, bool, const std::vector<int> &literals,
                           bool restored) override {
    if (restored)
      call(callbacks.weakened, id, false);
    else
      call(callbacks.original, id, literals.size());
  }
  void add_derived_clause(int64_t id, bool, int, const std::vector<int> &literals,
                          const std::vector<int64_t> &chain) override {
    call(callbacks.derived, id, view(literals), chain.data(), chain.size(), false);
  }
  void add_assumption_clause(int64_t id, const std::vector<int> &literals,
                             const std::vector<int64_t> &chain) override {
    call(callbacks.derived, id, view(literals), chain.data(), chain.size(), true);
  }
  void delete_clause(int64_t id, bool, const std::vector<int> &) override {
    if (traces_deletions)
      call(callbacks.deleted, id);
  }
  void weaken_minus(int64_t id, const std::vector<int> &) override {
    if (traces_deletions)
      call(callbacks.weakened, id, true);
  }
};

} // namespace

#define ENTRY extern "C" __attribute__((visibility("hidden")))

ENTRY void *cadical_shim_new(const Callbacks *callbacks) noexcept {
  try {
    Shim *shim = new Shim();
    shim->callbacks = *callbacks;
    shim->are_reasons_forgettable = true;
    shim->external.terminator = shim;
    // CaDiCaL has read its options from the environment, which must not change our search.
    for (CaDiCaL::Option &option : shim->internal.opts)
      option.val(&shim->internal.opts) = option.def;
    return shim;
  } catch (...) {
    return nullptr;
  }
}

ENTRY void cadical_shim_delete(void *handle) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  if (shim->is_tracing)
    shim->internal.disconnect_proof_tracer(static_cast<CaDiCaL::Tracer *>(shim));
  delete shim;
}

ENTRY int cadical_shim_set(void *handle, const char *name, int value) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(nullptr, [&] { return shim->internal.opts.set(name, value) ? 0 : FAILED; });
}

ENTRY int cadical_shim_trace(void *handle, bool has_deletions) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(nullptr, [&] {
    shim->internal.connect_proof_tracer(static_cast<CaDiCaL::Tracer *>(shim), true, false);
    shim->is_tracing = true;
    shim->traces_deletions = has_deletions;
    return 0;
  });
}

ENTRY void cadical_shim_stop_tracing(void *handle) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  if (!shim->is_tracing)
    return;
  shim->is_tracing = false;
  shim->internal.disconnect_proof_tracer(static_cast<CaDiCaL::Tracer *>(shim));
  // Without a tracer, CaDiCaL would still collect the premises of each clause.
  shim->internal.lrat = false;
  delete shim->internal.proof;
  shim->internal.proof = nullptr;
}

ENTRY int cadical_shim_connect(void *handle, void *state) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    shim->internal.connect_propagator();
    shim->external.propagator = shim;
    shim->internal.external_prop = true;
    shim->internal.external_prop_is_lazy = false;
    return 0;
  });
}

// `literals` are clauses, each ended by 0, over the variables 1 to `variables`.
ENTRY int cadical_shim_add(void *handle, void *state, int variables, Literals literals) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    shim->end_query();
    shim->external.init(variables);
    for (size_t i = 0; i < literals.size; i++)
      shim->external.add(literals.data[i]);
    return 0;
  });
}

// Returns to level 0, and brings back `variables` for good if they were eliminated. Gives 20 if the
// clauses are unsatisfiable, in which case nothing may have been restored.
ENTRY int cadical_shim_restore(void *handle, void *state, Literals variables) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    shim->end_query();
    for (size_t i = 0; i < variables.size; i++) {
      shim->external.freeze(variables.data[i]);
      shim->external.freeze(-variables.data[i]);
    }
    if (shim->internal.already_solved() == 20)
      return 20;
    return shim->internal.restore_clauses();
  });
}

ENTRY int cadical_shim_observe(void *handle, void *state, Literals variables) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    for (size_t i = 0; i < variables.size; i++)
      shim->external.add_observed_var(variables.data[i]);
    return 0;
  });
}

ENTRY int cadical_shim_phase(void *handle, void *state, int literal, bool is_preferred) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    if (is_preferred)
      shim->external.phase(literal);
    else
      shim->external.unphase(literal);
    return 0;
  });
}

// Gives 10, 20, or 0 after a pause, a stop or `max_conflicts` more conflicts, if that is not negative.
ENTRY int cadical_shim_solve(void *handle, void *state, Literals assumptions, int max_learned,
                             int64_t max_conflicts) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    shim->end_query();
    shim->has_query = true;
    shim->has_model = false;
    shim->conflicts_at_query = shim->internal.stats.conflicts;
    shim->max_learned = max_learned;
    shim->external.learner = max_learned < 0 ? nullptr : shim;
    shim->internal.inc.conflicts = max_conflicts;
    for (size_t i = 0; i < assumptions.size; i++)
      shim->external.assume(assumptions.data[i]);
    return shim->external.solve(false);
  });
}

// Carries on after a pause, exactly as if there had been none.
ENTRY int cadical_shim_resume(void *handle, void *state, int64_t max_conflicts) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    CaDiCaL::Internal &internal = shim->internal;
    internal.lim.decisions = -1;
    internal.lim.conflicts = max_conflicts < 0 ? -1 : internal.stats.conflicts + max_conflicts;
    const int result = internal.cdcl_loop_with_inprocessing();
    internal.finalize(result);
    internal.reset_solving();
    return result;
  });
}

ENTRY bool cadical_shim_can_use(void *handle, Literals clause) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  for (size_t i = 0; i < clause.size; i++) {
    const int inner = shim->external.e2i[abs(clause.data[i])];
    const int value = shim->external.fixed(clause.data[i]);
    if (!inner || value > 0 || (!value && !shim->internal.active(inner)))
      return false;
  }
  return true;
}

// Adds the clause as if a propagator had given it, and had allowed CaDiCaL to forget it.
ENTRY int cadical_shim_add_learned(void *handle, void *state, Literals clause,
                                   uint32_t glue) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    CaDiCaL::Internal &internal = shim->internal;
    shim->make_watchable(clause);
    internal.from_propagator = true;
    internal.ext_clause_forgettable = true;
    for (size_t i = 0; i < clause.size; i++)
      shim->external.add(clause.data[i]);
    shim->external.add(0);
    internal.from_propagator = false;
    if (CaDiCaL::Clause *added = internal.newest_clause) {
      added->glue = std::min(added->glue, int(glue));
      added->used = internal.max_used;
      Shim::mark_shared(added);
    }
    if (clause.size == 1) {
      shim->is_unit_shared.resize(shim->external.max_var + 1);
      shim->is_unit_shared[abs(clause.data[0])] = true;
    }
    return 0;
  });
}

ENTRY int cadical_shim_offer_learned(void *handle, void *state, size_t max_size,
                                     uint32_t max_glue) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    size_t read = shim->offer_units();
    read += shim->offer_clauses(max_size, max_glue);
    return int(std::min<size_t>(read, INT_MAX));
  });
}

// Gives the value of each variable. The last search must have returned 10.
ENTRY int cadical_shim_model(void *handle, void *state, bool *values) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    shim->has_model = true;
    if (!shim->external.extended)
      shim->external.extend();
    for (int variable = shim->external.max_var; variable > 0; variable--)
      values[variable - 1] = shim->external.ival(variable) > 0;
    return 0;
  });
}

// Tells whether each assumption failed. The last search must have returned 20.
ENTRY int cadical_shim_failed(void *handle, void *state, Literals assumptions,
                              bool *flags) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    bool has_failed = false;
    for (size_t i = 0; i < assumptions.size; i++) {
      flags[i] = shim->external.failed(assumptions.data[i]);
      has_failed |= flags[i];
    }
    // The caller takes an empty core for a refutation, so make sure that it is one.
    return has_failed || shim->internal.unsat ? 0 : FAILED;
  });
}

ENTRY Counters cadical_shim_counters(const void *handle) noexcept {
  return static_cast<const Shim *>(handle)->counters();
}
