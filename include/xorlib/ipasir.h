// IPASIR, the standard interface of incremental SAT solvers.
//
// A literal is a variable from 1 to 2147483647, or its negative. A solver is in one of three
// states: INPUT when it is new, after each added literal or assumption and after an interrupted
// solve; SAT or UNSAT after a solve with that answer.
//
// These functions have no error results, so misuse is reported by xorlib_last_error() in xorlib.h.
// Each solver may be used by one thread at a time, and not from its own callbacks.

#ifndef XORLIB_IPASIR_H_INCLUDED
#define XORLIB_IPASIR_H_INCLUDED

// Generated from src/capi by `make headers`.

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The name and version of this solver, in static storage.
const char *ipasir_signature(void);

// A new solver in the INPUT state, or NULL if it cannot be made. It follows the environment
// variables XORLIB_OPTIONS, XORLIB_PROOF and XORLIB_FORMULA. If it cannot, it says so once on
// standard error, and solves all the same.
void *ipasir_init(void);

// Finishes the proof, if there is one, and frees the solver. NULL is ignored.
void ipasir_release(void *solver);

// Adds a literal to the current clause, or ends that clause with 0. Clauses stay for good.
// If a clause is lost, as when it holds INT32_MIN, every later solve returns 0.
void ipasir_add(void *solver, int32_t lit_or_zero);

// Assumes a literal for the next solve only. If it is invalid, that solve returns 0.
void ipasir_assume(void *solver, int32_t lit);

// Returns 10 (SAT), 20 (UNSAT), or 0 after an interruption or an error; xorlib_last_error() tells
// those two apart. The assumptions are cleared in every case.
int ipasir_solve(void *solver);

// In the SAT state, returns `lit` if it is true and `-lit` if it is false. A variable that the
// solver never saw is false. Returns 0 if there is no model.
int32_t ipasir_val(void *solver, int32_t lit);

// In the UNSAT state, returns 1 if the assumption `lit` was used to reach that answer, else 0.
int ipasir_failed(void *solver, int32_t lit);

// Has `terminate` polled during each solve, which returns 0 soon after `terminate` returns
// nonzero. NULL removes the callback.
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

// Passes each learned clause of at most `max_length` literals to `learn`, ended by 0 and valid
// for that call only. NULL removes the callback.
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data,
                                                                              int32_t *clause));

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* XORLIB_IPASIR_H_INCLUDED */
