/* Refutes a Tseitin formula, given as plain clauses, and writes the formula and its proof.
 *
 * Each edge of a torus is a variable, and each vertex wants an even number of its edges true but
 * for one, which wants an odd number. Every edge counts twice, so that cannot be; yet every
 * resolution proof of it, and so every plain CDCL run, is exponential in the side of the torus. */

#define _POSIX_C_SOURCE 200809L
#include <ipasir.h>
#include <stdio.h>
#include <xorlib.h>

enum { SIDE = 30, VERTICES = SIDE * SIDE };

static int edge(int row, int column, int is_vertical) {
  return 1 + is_vertical * VERTICES + (row + SIDE) % SIDE * SIDE + (column + SIDE) % SIDE;
}

static void add_vertex(void *solver, FILE *cnf, int row, int column, int parity) {
  const int edges[4] = {edge(row, column, 0), edge(row, column - 1, 0), edge(row, column, 1),
                        edge(row - 1, column, 1)};
  for (int values = 0; values < 16; values++) {
    if (((values ^ values >> 1 ^ values >> 2 ^ values >> 3) & 1) == parity)
      continue;
    for (int i = 0; i < 4; i++) {
      const int literal = values >> i & 1 ? -edges[i] : edges[i];
      ipasir_add(solver, literal);
      fprintf(cnf, "%d ", literal);
    }
    ipasir_add(solver, 0);
    fputs("0\n", cnf);
  }
}

int main(int argc, char **argv) {
  FILE *cnf = argc == 3 ? fopen(argv[1], "w") : NULL;
  FILE *proof = cnf ? fopen(argv[2], "w") : NULL;
  if (!proof) {
    fputs("usage: tseitin CNF PROOF, two files to write\n", stderr);
    return 1;
  }
  void *solver = ipasir_init();
  xorlib_set_proof_fd(solver, fileno(proof));
  fprintf(cnf, "p cnf %d %d\n", 2 * VERTICES, 8 * VERTICES);
  for (int vertex = 0; vertex < VERTICES; vertex++)
    add_vertex(solver, cnf, vertex / SIDE, vertex % SIDE, vertex == 0);

  const int result = ipasir_solve(solver);
  const int is_whole = xorlib_finish_proof(solver) == XORLIB_OK;
  if (is_whole)
    printf("%s: %d clauses are %s\n", ipasir_signature(), 8 * VERTICES,
           result == 20 ? "UNSATISFIABLE" : "not refuted");
  else
    fprintf(stderr, "%s\n", xorlib_last_error(solver));
  ipasir_release(solver);
  return !is_whole | (result != 20) | (fclose(cnf) != 0) | (fclose(proof) != 0);
}
