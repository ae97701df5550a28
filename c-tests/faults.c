/* Faults that reach the whole process: signals, and limits on files and memory. */

#include <ipasir.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <xorlib.h>

#include "harness.h"

/* An odd cycle of inequalities: unsatisfiable, with a proof larger than any pipe's buffer. */
static int refute_into(int fd, void **solver) {
  enum { LENGTH = 20001 };
  const int formula = open("formula.opb", O_WRONLY | O_CREAT | O_TRUNC, 0644);
  *solver = ipasir_init();
  CHECK(xorlib_set_proof_fd(*solver, fd) == XORLIB_OK);
  CHECK(xorlib_set_formula_fd(*solver, formula) == XORLIB_OK);
  for (int32_t v = 1; v <= LENGTH; v++)
    xorlib_add_xor(*solver, LITS(v, v % LENGTH + 1), 1);
  const int result = ipasir_solve(*solver);
  xorlib_finish_proof(*solver);
  close(formula);
  return result;
}

static void check_signal_is_untouched(int number) {
  struct sigaction action;
  sigset_t blocked, pending;
  CHECK(sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL);
  CHECK(sigprocmask(SIG_BLOCK, NULL, &blocked) == 0 && !sigismember(&blocked, number));
  CHECK(sigpending(&pending) == 0 && !sigismember(&pending, number));
}

/* The reader goes away at once, or after a little, in the middle of a write. */
static void closed_pipe(size_t bytes_read) {
  int ends[2];
  char buffer[100];
  CHECK(pipe(ends) == 0);
  if (fork() == 0)
    _exit(bytes_read && read(ends[0], buffer, bytes_read) < 0);
  close(ends[0]);
  void *solver;
  CHECK(refute_into(ends[1], &solver) == 0 && strstr(xorlib_last_error(solver), "Broken pipe"));
  CHECK(xorlib_finish_proof(solver) == XORLIB_ERROR_IO);
  ipasir_release(solver);
  CHECK(close(ends[1]) == 0 && wait(NULL) > 0);
  check_signal_is_untouched(SIGPIPE);
}

static volatile sig_atomic_t alarms;
static void on_alarm(int number) { alarms += number > 0; }

static void interrupted_writes(int flags) {
  FILE *slow_reader = popen("sleep 0.3; dd bs=1000 of=proof.pbp status=none", "w");
  CHECK(slow_reader && fcntl(fileno(slow_reader), F_SETFL, flags) == 0);
  const struct sigaction action = {.sa_handler = on_alarm};
  const struct itimerval often = {{0, 2000}, {0, 2000}}, never = {{0, 0}, {0, 0}};
  CHECK(sigaction(SIGALRM, &action, NULL) == 0 && setitimer(ITIMER_REAL, &often, NULL) == 0);
  void *solver;
  CHECK(refute_into(fileno(slow_reader), &solver) == 20 && !xorlib_last_error(solver));
  CHECK(setitimer(ITIMER_REAL, &never, NULL) == 0 && alarms > 0);
  ipasir_release(solver);
  CHECK(pclose(slow_reader) == 0 && is_verified("UNSATISFIABLE"));
}

static void limit(int resource, rlim_t value) {
  struct rlimit limits;
  CHECK(getrlimit(resource, &limits) == 0);
  limits.rlim_cur = value < limits.rlim_max ? value : limits.rlim_max;
  CHECK(setrlimit(resource, &limits) == 0);
}

static void file_size_limit(void) {
  const int fd = create("proof.pbp");
  void *solver;
  limit(RLIMIT_FSIZE, 5000);
  CHECK(refute_into(fd, &solver) == 0 && strstr(xorlib_last_error(solver), "too large"));
  limit(RLIMIT_FSIZE, RLIM_INFINITY);
  ipasir_release(solver);
  CHECK(close(fd) == 0 && system("grep -q conclusion proof.pbp") != 0);
  check_signal_is_untouched(SIGXFSZ);
}

/* The smaller formula can be stored but not searched; the larger one not even stored. */
static void memory_limit(void) {
  limit(RLIMIT_AS, 200 << 20);
  for (int32_t clauses = 1 << 21; clauses <= 1 << 25; clauses <<= 4) {
    void *solver = ipasir_init();
    for (int32_t v = 1; v <= clauses && !xorlib_last_error(solver); v++)
      ipasir_add(solver, v), ipasir_add(solver, -v - 1), ipasir_add(solver, 0);
    CHECK(ipasir_solve(solver) == 0 && strstr(xorlib_last_error(solver), "out of memory"));
    ipasir_release(solver);
  }
  void *solver = ipasir_init();
  ipasir_add(solver, INT32_MAX), ipasir_add(solver, 0);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, -INT32_MAX) == INT32_MAX);
  ipasir_release(solver);
}

int main(int argc, char **argv) {
  signal(SIGPIPE, SIG_DFL);
  signal(SIGXFSZ, SIG_DFL);
  /* Memory checkers need more address space than this allows, so it is asked for separately. */
  if (argc > 1 && strcmp(argv[1], "memory") == 0)
    return memory_limit(), 0;
  closed_pipe(0);
  closed_pipe(100);
  interrupted_writes(0);
  interrupted_writes(O_NONBLOCK);
  file_size_limit();
  return 0;
}
