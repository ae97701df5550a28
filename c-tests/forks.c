/* A forked child inherits handles that write proofs. Whatever it does, the parent's stay whole. */

#include <ipasir.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <xorlib.h>
#include <xorlib_engine.h>

#include "harness.h"

enum Deed { EXIT_HOLDING, RELEASE, FINISH, SOLVE_ON, DEEDS };

/* Long enough that the child fills the output buffers. */
enum { LENGTH = 20001 };

static off_t size_of(int fd) {
  struct stat status;
  CHECK(fstat(fd, &status) == 0);
  return status.st_size;
}

/* Returns in the parent only, once the child has done its deed and written nothing. */
static void in_child(void (*act)(void *, enum Deed), void *handle, enum Deed deed, const int fds[2]) {
  const off_t before = size_of(fds[0]) + size_of(fds[1]);
  int status;
  if (fork() == 0)
    act(handle, deed), exit(0);
  CHECK(wait(&status) > 0 && status == 0);
  CHECK(size_of(fds[0]) + size_of(fds[1]) == before);
}

static void use_solver(void *solver, enum Deed deed) {
  if (deed == SOLVE_ON) {
    CHECK(ipasir_solve(solver) == 10);
    for (int32_t v = 1; v <= LENGTH; v++)
      CHECK(xorlib_add_xor(solver, LITS(v, v % LENGTH + 1), 1) == XORLIB_OK);
  }
  if (deed >= FINISH)
    CHECK(xorlib_finish_proof(solver) == XORLIB_ERROR_STATE && strstr(xorlib_last_error(solver), "fork"));
  if (deed == SOLVE_ON)
    CHECK(ipasir_solve(solver) == 20);
  if (deed >= RELEASE)
    ipasir_release(solver);
}

static void use_engine(void *engine, enum Deed deed) {
  if (deed == SOLVE_ON)
    for (int32_t v = 1; v <= LENGTH; v++)
      CHECK(xorlib_engine_add_xor(engine, LITS(v, v % LENGTH + 1), 1) == XORLIB_OK);
  if (deed >= FINISH) {
    CHECK(xorlib_engine_finish_proof(engine) == XORLIB_ERROR_STATE);
    CHECK(xorlib_engine_conclude_sat(engine, LITS(1)) == XORLIB_ERROR_STATE);
  }
  if (deed >= RELEASE)
    xorlib_engine_free(engine);
}

static void fork_solver(enum Deed deed, const int fds[2]) {
  void *solver = ipasir_init();
  CHECK(xorlib_set_proof_fd(solver, fds[0]) == XORLIB_OK);
  CHECK(xorlib_set_formula_fd(solver, fds[1]) == XORLIB_OK);
  in_child(use_solver, solver, deed, fds);
  CHECK(xorlib_add_xor(solver, LITS(1, 2), 1) == XORLIB_OK && ipasir_solve(solver) == 10);
  in_child(use_solver, solver, deed, fds);
  CHECK(xorlib_add_xor(solver, LITS(1, 2), 0) == XORLIB_OK && ipasir_solve(solver) == 20);
  CHECK(xorlib_finish_proof(solver) == XORLIB_OK && is_verified("UNSATISFIABLE"));
  ipasir_release(solver);
}

static void fork_engine(enum Deed deed, const int fds[2]) {
  xorlib_engine *engine = xorlib_engine_new();
  CHECK(xorlib_engine_set_proof_fd(engine, fds[0]) == XORLIB_OK);
  CHECK(xorlib_engine_set_formula_fd(engine, fds[1]) == XORLIB_OK);
  CHECK(xorlib_engine_add_xor(engine, LITS(1, 2), 1) == XORLIB_OK);
  in_child(use_engine, engine, deed, fds);
  CHECK(xorlib_engine_conclude_sat(engine, LITS(1)) == XORLIB_OK && is_verified("SATISFIABLE"));
  xorlib_engine_free(engine);
}

int main(void) {
  for (enum Deed deed = 0; deed < DEEDS; deed++)
    for (int is_engine = 0; is_engine < 2; is_engine++) {
      const int fds[2] = {create("proof.pbp"), create("formula.opb")};
      (is_engine ? fork_engine : fork_solver)(deed, fds);
      CHECK(close(fds[0]) == 0 && close(fds[1]) == 0);
    }
  return 0;
}
