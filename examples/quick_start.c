#include <ipasir.h>
#include <stdio.h>
#include <xorlib.h>

int main(void) {
  void *solver = ipasir_init();
  const int32_t first[] = {1, 2, 3}, second[] = {2, 3, 4};
  xorlib_add_xor(solver, first, 3, 1);  /* x1 ^ x2 ^ x3 = 1 */
  xorlib_add_xor(solver, second, 3, 0); /* x2 ^ x3 ^ x4 = 0 */
  ipasir_add(solver, 1);                /* the clause (x1) */
  ipasir_add(solver, 0);
  int result = ipasir_solve(solver);
  printf("%d %d\n", result, ipasir_val(solver, 4)); /* prints 10 -4 */
  ipasir_release(solver);
  return result == 10 ? 0 : 1;
}
