// CaDiCaL behind a few C functions. The bindings in cadical-sys end the process when CaDiCaL runs
// out of memory, and give a callback no way to fail; here both become a status. Mirrors shim.rs.

#include "cadical.hpp"
#include "tracer.hpp"

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace {

struct Literals {
  const int *data;
  size_t size;
};

// Each returns a negative number on failure.
struct Callbacks {
  int (*poll)(void *);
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
  CaDiCaL::Solver solver;
  Callbacks callbacks;
  void *state = nullptr;
  bool is_tracing = false;
  int max_learned = -1;
  std::vector<int> learned;
  Literals clause = {nullptr, 0};
  bool is_reading_reason = false;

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

  bool terminate() override { return call(callbacks.poll); }

  bool learning(int size) override { return size <= max_learned; }
  void learn(int literal) override {
    if (literal)
      return learned.push_back(literal);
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
    return clause.size ? (clause.size--, *clause.data++) : 0;
  }

  void add_original_clause(int64_t id, bool, const std::vector<int> &literals,
                           bool restored) override {
    restored ? call(callbacks.weakened, id, false) : call(callbacks.original, id, literals.size());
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
    call(callbacks.deleted, id);
  }
  void weaken_minus(int64_t id, const std::vector<int> &) override {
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
    shim->solver.connect_terminator(shim);
    return shim;
  } catch (...) {
    return nullptr;
  }
}

ENTRY void cadical_shim_delete(void *handle) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  if (shim->is_tracing)
    shim->solver.disconnect_proof_tracer(static_cast<CaDiCaL::Tracer *>(shim));
  delete shim;
}

ENTRY int cadical_shim_set(void *handle, const char *name, int value) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(nullptr, [&] { return shim->solver.set(name, value) ? 0 : FAILED; });
}

ENTRY int cadical_shim_trace(void *handle) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(nullptr, [&] {
    shim->solver.connect_proof_tracer(static_cast<CaDiCaL::Tracer *>(shim), true);
    shim->is_tracing = true;
    return 0;
  });
}

ENTRY int cadical_shim_connect(void *handle, void *state) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    shim->solver.connect_external_propagator(shim);
    return 0;
  });
}

// `literals` are clauses, each ended by 0, over the variables 1 to `variables`.
ENTRY int cadical_shim_add(void *handle, void *state, int variables, Literals literals) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    if (variables > shim->solver.vars())
      shim->solver.resize(variables);
    for (size_t i = 0; i < literals.size; i++)
      shim->solver.add(literals.data[i]);
    return 0;
  });
}

// Returns to level 0, and brings back `variables` if they were eliminated. Gives 20 if the clauses
// are unsatisfiable, in which case nothing may have been restored.
ENTRY int cadical_shim_restore(void *handle, void *state, Literals variables) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    for (size_t i = 0; i < variables.size; i++)
      shim->solver.freeze(variables.data[i]), shim->solver.freeze(-variables.data[i]);
    return shim->solver.simplify(0);
  });
}

ENTRY int cadical_shim_observe(void *handle, void *state, Literals variables) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    for (size_t i = 0; i < variables.size; i++)
      shim->solver.add_observed_var(variables.data[i]);
    return 0;
  });
}

// After 10, `flags` has the value of each variable; after 20, whether each assumption failed.
ENTRY int cadical_shim_solve(void *handle, void *state, Literals assumptions, int max_learned,
                             bool *flags) noexcept {
  Shim *shim = static_cast<Shim *>(handle);
  return shim->guard(state, [&] {
    CaDiCaL::Solver &solver = shim->solver;
    shim->max_learned = max_learned;
    max_learned < 0 ? solver.disconnect_learner() : solver.connect_learner(shim);
    for (size_t i = 0; i < assumptions.size; i++)
      solver.assume(assumptions.data[i]);
    const int result = solver.solve();
    for (int variable = result == 10 ? solver.vars() : 0; variable > 0; variable--)
      flags[variable - 1] = solver.val(variable) > 0;
    bool has_failed = false;
    for (size_t i = 0; result == 20 && i < assumptions.size; i++)
      has_failed |= flags[i] = solver.failed(assumptions.data[i]);
    solver.disconnect_learner();
    // The caller takes an empty core for a refutation, so make sure that it is one.
    return result == 20 && !has_failed && !solver.inconsistent() ? FAILED : result;
  });
}

ENTRY int64_t cadical_shim_statistic(const void *handle, const char *name) noexcept {
  return static_cast<const Shim *>(handle)->solver.get_statistic_value(name);
}
