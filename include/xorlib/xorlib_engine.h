// Gaussian elimination with proofs, for a CDCL solver of your own (the "host").
//
// An engine goes through these states:
//
//   SETUP    after xorlib_engine_new(). Options, callbacks and the proof's output are set here.
//   INPUT    after the first constraint. Options other than "proof-format" can still be set.
//   SEARCH   after the first call of _lend, _variables, _new_level, _propagate or _check. The
//            host reports its trail and asks what follows. It may add more input at any time,
//            which is taken in by the next of the last four calls at level 0.
//   FAILED   after XORLIB_ERROR_IO or XORLIB_ERROR_INTERNAL. Every call returns that error.
//
// Concluding the proof changes no state: the engine goes on, and logs nothing more.
//
// A literal is a variable from 1 to 2147483647, or its negative. Each int result is XORLIB_OK or
// an XORLIB_ERROR_* code, and xorlib_engine_last_error() then names the cause. A call that breaks
// its contract changes nothing. An engine may be used by one thread at a time, and not from its
// own callbacks. Reporting, backtracking and propagating do not allocate, except at level 0: to
// prove what holds there, and with "assist" set to 2 to plan. Without a proof, neither do reasons.
//
// Without a proof, ids are 0 and logging does nothing, so a host needs only one code path.

#ifndef XORLIB_XORLIB_ENGINE_H_INCLUDED
#define XORLIB_XORLIB_ENGINE_H_INCLUDED

// Generated from src/capi by `make headers`.

#include <stddef.h>
#include <stdint.h>

// Success.
#define XORLIB_OK 0

// A null pointer, or a bad literal, descriptor or id. Nothing was changed.
#define XORLIB_ERROR_ARGUMENT 1

// The call is not allowed at this point. Nothing was changed.
#define XORLIB_ERROR_STATE 2

// An unknown option or counter, or a value out of range. Nothing was changed.
#define XORLIB_ERROR_OPTION 3

// The proof or formula could not be written. The handle stays failed.
#define XORLIB_ERROR_IO 4

// A documented limit was reached, or memory ran out.
#define XORLIB_ERROR_LIMIT 5

// The proof format cannot express this. Nothing was changed.
#define XORLIB_ERROR_UNSUPPORTED 6

// The handle is in use, by another thread or by the call that made this callback.
#define XORLIB_ERROR_BUSY 7

// The terminate callback stopped the call, which can be repeated.
#define XORLIB_ERROR_INTERRUPTED 8

// A bug in xorlib. The handle stays failed.
#define XORLIB_ERROR_INTERNAL 9

// An engine. Its content is private.
typedef struct xorlib_engine xorlib_engine;

// How the engine tells the host what it found. Callbacks must return normally.
typedef struct xorlib_engine_callbacks {
  // sizeof(xorlib_engine_callbacks), so that later versions can add fields.
  size_t size;
  // Passed to each callback.
  void *user;
  // The XORs imply `lit`. The host assigns it at its current level, and later reports it like any
  // other literal. Required.
  void (*propagate)(void *user, int32_t lit);
  // The XORs are violated. `level` is the highest at which a literal of the conflict was reported.
  // If it is below the current level, the host backtracks to it after xorlib_engine_conflict()
  // and before it analyses the clause. Required.
  void (*conflict)(void *user, size_t level);
  // Polled during detection, elimination and loans; nonzero ends that call with
  // XORLIB_ERROR_INTERRUPTED. May be NULL.
  int (*terminate)(void *user);
} xorlib_engine_callbacks;

// One loan of work. The host zeroes it once, and sets the fields down to `max_work`.
typedef struct xorlib_loan {
  // sizeof(xorlib_loan), so that later versions can add fields.
  size_t size;
  // The assumptions of the host's current solve.
  const int32_t *assumptions;
  size_t assumption_count;
  // The literals that the host has propagated since it was made, which is the measure of its own
  // work. A host that does not count them may pass 100 times its conflicts.
  uint64_t propagations;
  // About the most work that this call may take, where 2^26 is a second; 0 for no limit. A search
  // that has to be set up may overdraw it by that set-up.
  uint64_t max_work;
  // 10 for a model, 20 for a refutation, or 0 for nothing yet.
  int answer;
  // With 10, a literal for each variable that the engine has seen, checked against the input and the
  // assumptions. With 20, the clause of the negated assumptions that failed, which is empty if the
  // input has no model. The array is valid until the next loan, reason or conflict, or new input.
  const int32_t *lits;
  size_t count;
  // With 20, that clause in the proof. The host treats it like a conflict that it has fetched.
  uint64_t id;
  // The value of `propagations` at which the next loan is due.
  uint64_t due;
  // The part of the time that is worth lending at present, from 0 to 1. `due` follows from it.
  double share;
} xorlib_loan;

// For a host that writes VeriPB 3.0 itself, with variable 7 named x7. The engine's helper
// variables start with `xorlib_`.
typedef struct xorlib_proof_sink {
  // sizeof(xorlib_proof_sink), so that later versions can add fields.
  size_t size;
  // Passed to each callback.
  void *user;
  // Appends whole lines to the host's proof, and returns 0 on success. All lines of an engine
  // call arrive before it returns.
  int (*write)(void *user, const char *text, size_t length);
  // Counts one new constraint, and returns the id that the checker will give it.
  uint64_t (*next_id)(void *user);
} xorlib_proof_sink;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library, such as "0.1.0", in static storage.
const char *xorlib_engine_version(void);

// A new engine at level 0, or NULL if it cannot be made.
struct xorlib_engine *xorlib_engine_new(void);

// Does xorlib_engine_finish_proof(), and frees the engine. NULL is ignored.
void xorlib_engine_free(struct xorlib_engine *engine);

// Why the last call on `engine` failed, or NULL if it did not. The text is valid until the next
// other call on `engine`.
const char *xorlib_engine_last_error(struct xorlib_engine *engine);

// Copies `callbacks`. Needed before xorlib_engine_propagate().
int xorlib_engine_set_callbacks(struct xorlib_engine *engine,
                                const struct xorlib_engine_callbacks *callbacks);

// Sets an option; `xorlib --help` lists them. A host that keeps and propagates all the clauses it
// adds is faster with "assist" set to 1, and with 2 if it also calls xorlib_engine_lend().
int xorlib_engine_set_option(struct xorlib_engine *engine, const char *name, int64_t value);

// Hands over an input clause for the recovery of XORs, and logs it. With a proof, add every input
// clause, unsimplified and in the order of the file. `id`, if not NULL, receives its id.
int xorlib_engine_add_clause(struct xorlib_engine *engine,
                             const int32_t *lits,
                             size_t count,
                             uint64_t *id);

// Adds the constraint that the XOR of the literals is `rhs`, which is 0 or 1. The host must be back
// at level 0 before it propagates again.
int xorlib_engine_add_xor(struct xorlib_engine *engine, const int32_t *lits, size_t count, int rhs);

// Adds the constraint that at most `bound` of the literals are true, each occurrence counted. For
// the host it is like an XOR: what this header says of XORs holds for it too.
int xorlib_engine_add_at_most(struct xorlib_engine *engine,
                              const int32_t *lits,
                              size_t count,
                              size_t bound);

// The variables that the host must report and assign, and must not eliminate. Ask at level 0 after
// adding input: new ones are appended, and those already assigned must then be reported. The array
// is valid until this function is called again.
int xorlib_engine_variables(struct xorlib_engine *engine, const int32_t **variables, size_t *count);

// Reads a counter, such as "recovered-xors". The names are those that `xorlib --stats` prints.
int xorlib_engine_statistic(struct xorlib_engine *engine, const char *name, uint64_t *value);

// Opens a decision level. Report the decision after this call.
int xorlib_engine_new_level(struct xorlib_engine *engine);

// Reports literals that are true at the current level. Repeats and variables that the engine does
// not need are harmless; the negation of an assigned literal is an error.
int xorlib_engine_assign(struct xorlib_engine *engine, const int32_t *lits, size_t count);

// Reports a literal that stays true whatever level the host backtracks to.
int xorlib_engine_assign_fixed(struct xorlib_engine *engine, int32_t lit);

// Undoes all that was reported above `level`, which is at most the current one. A host that keeps
// some of those literals (chronological backtracking) reports them again; if the engine implied
// one, the host fetches its reason before this call.
int xorlib_engine_backtrack(struct xorlib_engine *engine, size_t level);

// Calls back with implied literals, each once, or with a conflict. Call it again after reporting
// them; once it makes no callback, nothing more follows from the XORs. If the host has an implied
// literal as false already, its reason is a conflict clause.
int xorlib_engine_propagate(struct xorlib_engine *engine);

// Builds the reason for an implied literal: `lit` first, then literals that were false before it.
// Only now is it derived in the proof; the host deletes `id` when it drops the clause. `id` may be
// NULL. The array is valid until the next reason or conflict, or new input.
//
// The reason can be asked for until the host backtracks below the level of the callback. At level
// 0 it can until the next xorlib_engine_propagate(). Reasons and conflicts of level 0 enter the
// proof at once, so a host that has no use for them need not ask.
int xorlib_engine_reason(struct xorlib_engine *engine,
                         int32_t lit,
                         const int32_t **lits,
                         size_t *count,
                         uint64_t *id);

// Builds the clause of the last conflict or failed check, before the host backtracks. All its
// literals are false; it is empty if the XORs contradict each other. Otherwise as for a reason.
int xorlib_engine_conflict(struct xorlib_engine *engine,
                           const int32_t **lits,
                           size_t *count,
                           uint64_t *id);

// Sets `*satisfied` to whether a full assignment satisfies the XORs, whatever has been reported.
// It must cover xorlib_engine_variables(). After 0, xorlib_engine_conflict() gives a clause that
// the assignment falsifies.
int xorlib_engine_check(struct xorlib_engine *engine,
                        const int32_t *lits,
                        size_t count,
                        int *satisfied);

// Lends work to the searches of xorlib's own solver: those under weight bounds, those in the algebra,
// and clause learning with elimination. Call it when a solve starts, and then whenever
// `propagations` has reached `due`. It takes what the searches have earned by then, which on a
// formula without XORs is next to nothing.
//
// The searches carry on from call to call while the assumptions and the input stay the same, and the
// same assumptions get the same refutation again. They read only the input, so the host must have
// added all of it, and may have eliminated variables or deleted clauses. Their steps go into the one
// proof. They leave the host's trail alone, so the call is allowed at level 0 and above.
int xorlib_engine_lend(struct xorlib_engine *engine,
                       struct xorlib_loan *loan);

// In SETUP: the engine streams the whole proof to `fd`, in the format of the option
// "proof-format". The caller keeps `fd` open until the proof is concluded, and closes it. Only the
// process that makes this call writes to it: a forked child may use the engine, but logs nothing,
// and gets XORLIB_ERROR_STATE if it concludes.
int xorlib_engine_set_proof_fd(struct xorlib_engine *engine, int fd);

// In SETUP: streams the input as OPB to `fd`. The checker needs this once there are native XORs.
int xorlib_engine_set_formula_fd(struct xorlib_engine *engine, int fd);

// Logs a clause that follows by unit propagation. `hints`, which may be empty, are the ids of the
// clauses that propagate, best in that order. Unit clauses that they lack are added; hints that
// are still not enough are dropped, which makes checking slower. `id`, if not NULL, receives the new id.
int xorlib_engine_log_clause(struct xorlib_engine *engine,
                             const int32_t *lits,
                             size_t count,
                             const uint64_t *hints,
                             size_t hint_count,
                             uint64_t *id);

// Logs that the host is done with a clause; input clauses stay in the proof all the same. Log a
// literal of level 0 as a unit before deleting its reason.
int xorlib_engine_log_deletion(struct xorlib_engine *engine, uint64_t id);

// xorlib_engine_log_deletion() for a host that names clauses by their literals, as in DRAT. Order
// and repeats do not matter. Of equal clauses, logged or handed out, the newest goes; if there is
// none, nothing happens. A unit stays in the proof, and so does a clause that is unit under the
// literals reported at level 0.
int xorlib_engine_log_deletion_by_literals(struct xorlib_engine *engine,
                                           const int32_t *lits,
                                           size_t count);

// Ends the proof with UNSAT. The empty clause must have been logged, or handed out as a conflict.
int xorlib_engine_conclude_unsat(struct xorlib_engine *engine);

// Ends the proof with SAT. The literals must satisfy all input; variables left out are false.
int xorlib_engine_conclude_sat(struct xorlib_engine *engine, const int32_t *lits, size_t count);

// Ends the proof with UNSAT if the empty clause is in it, and otherwise with no conclusion.
int xorlib_engine_finish_proof(struct xorlib_engine *engine);

// For a host that traces clauses under its own numbers, as for LRAT; the _trace calls then take the
// place of _add_clause and the _log calls. A clause entered the host: it is the reason or conflict
// just handed out if it equals that, and otherwise a new input clause.
int xorlib_engine_trace_original(struct xorlib_engine *engine,
                                 int64_t number,
                                 const int32_t *lits,
                                 size_t count);

// The host derived a clause by unit propagation over the traced clauses `antecedents`, which are
// treated like the hints of xorlib_engine_log_clause().
int xorlib_engine_trace_derived(struct xorlib_engine *engine,
                                int64_t number,
                                const int32_t *lits,
                                size_t count,
                                const int64_t *antecedents,
                                size_t antecedent_count);

// The host deleted a traced clause. An unknown number is ignored, here and in the next call.
int xorlib_engine_trace_deleted(struct xorlib_engine *engine, int64_t number);

// With 1: the host will delete a traced clause but may bring it back, as variable elimination
// does. With 0: it has brought the clause back.
int xorlib_engine_trace_weakened(struct xorlib_engine *engine, int64_t number, int weakened);

// In SETUP: copies `sink`, and the engine then adds only its own steps to the host's proof. Ids of
// reasons are the checker's, and the host deletes them itself. It must keep in the proof every
// clause it gave to xorlib_engine_add_clause(). The _log, _trace and _conclude calls are refused.
int xorlib_engine_set_proof_sink(struct xorlib_engine *engine,
                                 const struct xorlib_proof_sink *sink);

// xorlib_engine_add_xor() for a host with its own sink. With repeats cancelled and signs moved to
// the right, the XOR is in the host's proof as `sum of variables - even terms = 0 or 1`, where the
// even terms are over other variables. `at_least` and `at_most` are the ids of its >= and <= halves.
int xorlib_engine_add_xor_with_ids(struct xorlib_engine *engine,
                                   const int32_t *lits,
                                   size_t count,
                                   int rhs,
                                   uint64_t at_least,
                                   uint64_t at_most);

// xorlib_engine_add_at_most() for a host with its own sink. `id` is that of its constraint
// `~l1 + ... + ~ln >= n - bound`.
int xorlib_engine_add_at_most_with_id(struct xorlib_engine *engine,
                                      const int32_t *lits,
                                      size_t count,
                                      size_t bound,
                                      uint64_t id);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* XORLIB_XORLIB_ENGINE_H_INCLUDED */
