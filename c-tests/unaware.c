/* An IPASIR program that knows nothing of xorlib, to be steered through the environment. It fails
 * on any wrong answer. Its arguments are steps:
 *
 *   sat, unsat   a new solver gets that answer; the formula names the step's position
 *   large        the same for a satisfiable formula over the largest variable
 *   more         the newest solver, if satisfiable, gets more clauses and is refuted
 *   release      releases the newest solver; like many programs, it leaves others to the exit
 *   ( ... )      a forked child takes these steps and exits, while its parent waits
 *   !COMMAND     runs a shell command */

#include <ipasir.h>
#include <sys/wait.h>

#include "harness.h"

static void *solver;

static void add_pair(int32_t first, int32_t second) {
  ipasir_add(solver, first), ipasir_add(solver, second), ipasir_add(solver, 0);
}

static void start(int32_t variable) {
  solver = ipasir_init();
  add_pair(1, variable), add_pair(-1, variable);
}

static void refute(int32_t variable) {
  add_pair(1, -variable), add_pair(-1, -variable);
  CHECK(ipasir_solve(solver) == 20);
}

/* Also called in a library that was loaded with dlopen(). */
int take_steps(int count, char **steps) {
  int32_t variable = 0;
  for (int at = 1, status; at < count; at++) {
    const char *step = steps[at];
    if (!strcmp(step, "sat") || !strcmp(step, "large")) {
      start(variable = *step == 's' ? 100 + at : INT32_MAX);
      CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, variable) == variable);
    } else if (!strcmp(step, "unsat")) {
      start(variable = 100 + at), refute(variable);
    } else if (!strcmp(step, "more")) {
      refute(variable);
    } else if (!strcmp(step, "release")) {
      ipasir_release(solver);
    } else if (*step == '!') {
      CHECK(system(step + 1) == 0);
    } else if (*step == ')') {
      exit(0);
    } else if (CHECK(*step == '('), fork() != 0) {
      CHECK(wait(&status) > 0 && status == 0);
      for (int depth = 1; depth > 0;)
        at++, depth += (*steps[at] == '(') - (*steps[at] == ')');
    }
  }
  return 0;
}

int main(int argc, char **argv) { return take_steps(argc, argv); }
