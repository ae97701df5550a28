/* Certifies that the [[144,12,12]] quantum code has distance 12: no logical operator has weight 11 or
 * less, and one has weight 12.
 *
 * The code is from Bravyi and others, arXiv 2308.07915. Its X checks are [A | B] and its Z checks
 * [B' | A'], where A = x^3 + y + y^2, B = y^3 + x + x^2, and x and y shift a 12 by 6 torus. Its X and Z
 * distances are equal, so this looks at Z operators only.
 *
 * Usage: code_distance FOLDER. Writes weight-11 and weight-12 there, each as .opb and .pbp. */

#include <fcntl.h>
#include <ipasir.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <xorlib.h>

enum { L = 12, M = 6, CHECKS = L * M, QUBITS = 2 * CHECKS };
static const int TERMS[2][3][2] = {{{3, 0}, {0, 1}, {0, 2}}, {{0, 3}, {1, 0}, {2, 0}}};

typedef struct {
  char has[QUBITS];
} Vector;

static Vector x_checks[CHECKS], z_checks[CHECKS], x_logicals[QUBITS];
static int logicals;

static void require(int is_true, void *solver) {
  if (!is_true) {
    fprintf(stderr, "%s\n", xorlib_last_error(solver) ? xorlib_last_error(solver) : "wrong answer");
    exit(1);
  }
}

static void build_checks(void) {
  for (int from = 0; from < CHECKS; from++)
    for (int half = 0; half < 2; half++)
      for (int term = 0; term < 3; term++) {
        const int *shift = TERMS[half][term];
        const int to = (from / M + shift[0]) % L * M + (from % M + shift[1]) % M;
        x_checks[from].has[half * CHECKS + to] = z_checks[to].has[(1 - half) * CHECKS + from] = 1;
      }
}

/* Reduces `vector` by `basis`, whose entry q starts at qubit q or is zero. Adds what is left, and
 * returns whether there was anything. */
static int extend(Vector basis[QUBITS], Vector vector) {
  for (int first = 0; first < QUBITS; first++) {
    if (vector.has[first] && !basis[first].has[first])
      return basis[first] = vector, 1;
    for (int q = QUBITS - 1; q >= first; q--)
      vector.has[q] ^= vector.has[first] & basis[first].has[q];
  }
  return 0;
}

/* The X logicals commute with the Z checks, and are independent of the X checks and of each other. */
static void find_logicals(void) {
  static Vector z_basis[QUBITS], x_basis[QUBITS];
  for (int check = 0; check < CHECKS; check++)
    extend(z_basis, z_checks[check]), extend(x_basis, x_checks[check]);
  for (int free = 0; free < QUBITS; free++) {
    Vector vector = {{0}};
    vector.has[free] = !z_basis[free].has[free];
    for (int first = free - 1; first >= 0; first--)
      for (int q = first + 1; q <= free; q++)
        vector.has[first] ^= z_basis[first].has[q] & vector.has[q];
    if (extend(x_basis, vector))
      x_logicals[logicals++] = vector;
  }
}

/* The operator meets `vector` an even number of times; or, with `odd`, as that variable says. */
static void add_overlap(void *solver, const Vector *vector, int32_t odd) {
  int32_t lits[QUBITS + 1] = {odd};
  size_t count = odd != 0;
  for (int q = 0; q < QUBITS; q++)
    if (vector->has[q])
      lits[count++] = q + 1;
  require(xorlib_add_xor(solver, lits, count, 0) == XORLIB_OK, solver);
}

static int create(const char *folder, int weight, const char *ending) {
  char path[4096];
  snprintf(path, sizeof path, "%s/weight-%d.%s", folder, weight, ending);
  const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (fd < 0)
    perror(path), exit(1);
  return fd;
}

/* Is there a logical operator of at most this weight? Variable q + 1 says that it acts on qubit q. */
static void ask(const char *folder, int weight, int expected) {
  const int proof = create(folder, weight, "pbp"), formula = create(folder, weight, "opb");
  void *solver = ipasir_init();
  require(xorlib_set_proof_fd(solver, proof) == XORLIB_OK, solver);
  require(xorlib_set_formula_fd(solver, formula) == XORLIB_OK, solver);
  for (int check = 0; check < CHECKS; check++)
    add_overlap(solver, &x_checks[check], 0);
  for (int logical = 0; logical < logicals; logical++)
    add_overlap(solver, &x_logicals[logical], QUBITS + 1 + logical);
  for (int logical = 0; logical <= logicals; logical++) /* it flips at least one of them */
    ipasir_add(solver, logical < logicals ? QUBITS + 1 + logical : 0);
  int32_t qubits[QUBITS];
  for (int q = 0; q < QUBITS; q++)
    qubits[q] = q + 1;
  require(xorlib_add_at_most(solver, qubits, QUBITS, weight) == XORLIB_OK, solver);

  require(ipasir_solve(solver) == expected, solver);
  printf("weight at most %d:%s", weight, expected == 20 ? " no logical operator" : " qubits");
  for (int q = 0; expected == 10 && q < QUBITS; q++)
    if (ipasir_val(solver, q + 1) > 0)
      printf(" %d", q);
  printf("\n");
  require(xorlib_finish_proof(solver) == XORLIB_OK, solver);
  ipasir_release(solver);
  close(proof), close(formula);
}

int main(int argc, char **argv) {
  if (argc != 2)
    return fprintf(stderr, "usage: %s FOLDER\n", argv[0]), 1;
  build_checks();
  find_logicals();
  printf("%d qubits, %d logical qubits\n", QUBITS, logicals);
  ask(argv[1], 11, 20);
  ask(argv[1], 12, 10);
  return 0;
}
