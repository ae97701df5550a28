/* What the C tests share. They run in a scratch folder, with the checkers on the PATH. */

#ifndef XORLIB_C_TESTS_HARNESS_H
#define XORLIB_C_TESTS_HARNESS_H

#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CHECK(condition)                                                                           \
  ((condition) ? (void)0                                                                           \
               : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), exit(1)))

/* The arguments `lits, count`. */
#define LITS(...) (const int32_t[]){__VA_ARGS__}, sizeof((const int32_t[]){__VA_ARGS__}) / sizeof(int32_t)

static inline int create(const char *path) {
  const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
  CHECK(fd >= 0);
  return fd;
}

/* Whether VeriPB accepts proof.pbp for formula.opb, with this verdict. */
static inline int is_verified(const char *verdict) {
  char command[200];
  snprintf(command, sizeof command, "veripb formula.opb proof.pbp | grep -qx 's VERIFIED %s'", verdict);
  return system(command) == 0;
}

/* Passes `rows` XORs to `add`, which make variables 1 to `rows` random sums of `bits` others. */
static inline void for_random_xors(int rows, int bits, void *target,
                                   void (*add)(void *, const int32_t *, size_t)) {
  int32_t *lits = (int32_t *)malloc(sizeof *lits * (size_t)(bits + 1));
  uint64_t state = 1;
  for (int32_t row = 1; row <= rows; row++) {
    size_t count = 0;
    for (int32_t bit = 1; bit <= bits; bit++)
      if ((state = state * 6364136223846793005u + 1442695040888963407u) >> 63)
        lits[count++] = rows + bit;
    lits[count++] = state >> 62 & 1 ? row : -row;
    add(target, lits, count);
  }
  free(lits);
}

#endif
