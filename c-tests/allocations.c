/* The engine's hot path must not allocate. Linked statically, with the allocator wrapped. */

#include <xorlib_engine.h>

#include "harness.h"

enum { BITS = 70, SUMS = 90, CHAIN = 20, VARIABLES = SUMS + BITS + CHAIN };

static size_t allocations;

void *__real_malloc(size_t);
void *__real_calloc(size_t, size_t);
void *__real_realloc(void *, size_t);
void *__wrap_malloc(size_t size) { return allocations++, __real_malloc(size); }
void *__wrap_calloc(size_t count, size_t size) { return allocations++, __real_calloc(count, size); }
void *__wrap_realloc(void *old, size_t size) { return allocations++, __real_realloc(old, size); }

static int32_t implied[VARIABLES];
static size_t implied_count;

static void on_implied(void *user, int32_t lit) { (void)user, implied[implied_count++] = lit; }
static void on_conflict(void *user, size_t level) { CHECK(user && level && !"no conflict is possible"); }

static void add_xor(void *engine, const int32_t *lits, size_t count) {
  CHECK(xorlib_engine_add_xor(engine, lits, count, 1) == XORLIB_OK);
}

int main(void) {
  xorlib_engine *engine = xorlib_engine_new();
  const xorlib_engine_callbacks callbacks = {sizeof callbacks, NULL, on_implied, on_conflict, NULL};
  int status = xorlib_engine_set_callbacks(engine, &callbacks);
  for_random_xors(SUMS, BITS, engine, add_xor);
  for (int32_t v = SUMS + BITS + 1; v + 2 <= VARIABLES; v += 2)
    add_xor(engine, LITS(v, v + 1, v + 2));
  status |= xorlib_engine_propagate(engine);

  const size_t before = allocations;
  size_t reasons = 0;
  for (int round = 0; round < 50; round++) {
    char is_assigned[VARIABLES + 1] = {0};
    for (int step = 0; step < 3 * VARIABLES; step++) {
      const int32_t variable = 1 + rand() % VARIABLES;
      if (is_assigned[variable]++)
        continue;
      status |= xorlib_engine_new_level(engine);
      status |= xorlib_engine_assign(engine, LITS(rand() % 2 ? variable : -variable));
      do {
        implied_count = 0;
        status |= xorlib_engine_propagate(engine);
        status |= xorlib_engine_assign(engine, implied, implied_count);
        for (size_t i = 0; i < implied_count; i++, reasons++) {
          const int32_t *lits;
          size_t count;
          status |= xorlib_engine_reason(engine, implied[i], &lits, &count, NULL);
          is_assigned[abs(implied[i])] = 1;
        }
      } while (implied_count);
    }
    status |= xorlib_engine_backtrack(engine, 0);
  }
  CHECK(status == XORLIB_OK && reasons > 1000);
  CHECK(before > 0 && allocations == before);
  xorlib_engine_free(engine);
  return 0;
}
