/* An IPASIR program that knows nothing of xorlib, to be certified through the environment. */

#include <ipasir.h>

int main(void) {
  void *unsat = ipasir_init(), *sat = ipasir_init();
  for (int sign = -1; sign <= 1; sign += 2) {
    ipasir_add(unsat, sign), ipasir_add(unsat, 0);
    ipasir_add(sat, sign), ipasir_add(sat, 2), ipasir_add(sat, 0);
  }
  const int is_right = ipasir_solve(unsat) == 20 && ipasir_solve(sat) == 10;
  ipasir_release(unsat); /* and like many programs, it leaves the other to the exit */
  return !is_right;
}
