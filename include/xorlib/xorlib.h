// XORs, weight bounds, costs, proofs, options, limits and errors for the IPASIR solver of libxorlib.
//
// `solver` comes from ipasir_init(). Each int result is XORLIB_OK or an XORLIB_ERROR_* code, and
// xorlib_last_error() then names the cause.

#ifndef XORLIB_XORLIB_H_INCLUDED
#define XORLIB_XORLIB_H_INCLUDED

// Generated from src/capi by `make headers`.

#include <stddef.h>
#include <stdint.h>

// A bound that is infinite: the upper one without a model, and the lower one if there can be none.
#define XORLIB_INFINITE_COST UINT64_MAX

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

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Adds the constraint that the XOR of `count` literals is `rhs`, which is 0 or 1. Literals may
// repeat. Not allowed in the middle of a clause. The solver enters the INPUT state.
int xorlib_add_xor(void *solver, const int32_t *lits, size_t count, int rhs);

// Adds the constraint that at most `bound` of `count` literals are true. Each occurrence counts: a
// literal that is listed twice counts two, and a literal with its negation always counts one. Not
// allowed in the middle of a clause, or with a DRAT proof. The solver enters the INPUT state.
int xorlib_add_at_most(void *solver, const int32_t *lits, size_t count, size_t bound);

// Streams a proof to `fd`. Call it before the first clause, XOR or solve. The caller keeps `fd`
// open until the proof is finished, and closes it. It may be a pipe, and non-blocking. Only the
// process that makes this call writes to it: a forked child may solve on, but without a proof.
int xorlib_set_proof_fd(void *solver, int fd);

// Streams the formula that the proof is about to `fd`, as OPB. The same rules apply.
int xorlib_set_formula_fd(void *solver, int fd);

// Concludes and flushes the proof: BOUNDS after xorlib_minimize() without assumptions, UNSAT if
// the formula itself was refuted, SAT if nothing was added since the last model of ipasir_solve(),
// and otherwise no conclusion. XORLIB_OK means that both files are
// whole. The solver stays usable, and writes nothing more. ipasir_release() does this too, but
// cannot report an error. If a proof that the environment asked for was given up, this call says
// why, and the handle does not fail. In a forked child it gives XORLIB_ERROR_STATE.
int xorlib_finish_proof(void *solver);

// Sets an option before the first solve; "proof-format" before the first clause or XOR.
// `xorlib --help` lists the options. This call overrides XORLIB_OPTIONS.
int xorlib_set_option(void *solver, const char *name, int64_t value);

// Makes the next ipasir_solve() return 0 once it has met about `conflicts` conflicts, or its first if
// that is 0. A negative number takes the limit back. The state of the solver does not change.
int xorlib_limit_conflicts(void *solver,
                           int64_t conflicts);

// Has every later solve try `lit` first when it decides on that variable. This is no constraint: a
// model may still make `lit` false. The state of the solver does not change.
int xorlib_set_phase(void *solver, int32_t lit);

// Undoes xorlib_set_phase() for the variable of `lit`.
int xorlib_clear_phase(void *solver, int32_t lit);

// Reads a counter, such as "conflicts". The names are those that `xorlib --stats` prints.
int xorlib_statistic(void *solver, const char *name, uint64_t *value);

// Why the last call on `solver` failed, or NULL if it did not. A failed handle keeps its first
// message. The text is valid until the next other call on `solver`.
const char *xorlib_last_error(void *solver);

// Makes a model cost `weight` more if `lit` is true in it. Costs stay for good, and only
// xorlib_minimize() heeds them. If all weights would add up to more than INT64_MAX, it gives
// XORLIB_ERROR_LIMIT and changes nothing. The solver enters the INPUT state.
int xorlib_add_cost(void *solver, int32_t lit, uint64_t weight);

// Like ipasir_solve(), with the same assumptions, callbacks and conflict limit, but looks for a
// model of least cost. Unlike the other calls here, it returns 30 for such a model, 10 if it was
// stopped with a model that may not be the cheapest, 20 if there is no model, and 0 if it was
// stopped without one or has failed. ipasir_val() then reads the best model. No bound is left
// behind in the solver. If this is the last call, and had no assumptions, the proof concludes both
// bounds, and the formula ends in the costs. Not allowed with a DRAT proof.
int xorlib_minimize(void *solver);

// Reads what the last xorlib_minimize() found: no model costs less than `lower`, and the best one
// costs `upper`. Either may be XORLIB_INFINITE_COST.
int xorlib_cost_bounds(void *solver, uint64_t *lower, uint64_t *upper);

// Has xorlib_minimize() pass both bounds to `improved` whenever one gets better. With a better
// model, `model` lists its true literals by variable, ends in 0, and is valid for that call only.
// Otherwise it is NULL. A NULL callback removes it.
int xorlib_set_improvement(void *solver, void *data, void (*improved)(void *data,
                                                                      uint64_t lower,
                                                                      uint64_t upper,
                                                                      const int32_t *model));

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* XORLIB_XORLIB_H_INCLUDED */
