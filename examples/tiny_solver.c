/* The smallest CDCL solver that shows how to attach the engine; docs/attaching.md walks through it.
 * It has no watches, restarts or clause deletion. Usage: tiny_solver INPUT [PROOF [FORMULA]]. With x or
 * k lines in INPUT, the checker reads FORMULA in its place. */

#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xorlib_engine.h>

typedef struct {
  const int32_t *lits;
  size_t size;
} Clause;

typedef struct {
  int value, level, is_seen; /* value is 1, -1 or 0 */
  long reason;               /* a clause's index, DECISION or BY_XOR */
  double activity;
} Variable;

enum { NONE = -1, DECISION = -2, BY_XOR = -3 };

static xorlib_engine *engine;
static Clause *clauses;
static Variable *vars;
static int32_t *trail, *learned;
static uint64_t *borrowed; /* ids of the reasons fetched since the last learned clause */
static size_t clause_count, assigned, reported, borrowed_count;
static xorlib_loan loan;
static int var_count, level, has_xor_conflict;
static double bump = 1;

static void die(const char *message) {
  fprintf(stderr, "error: %s\n", message);
  exit(1);
}

static void check(int status) {
  if (status != XORLIB_OK)
    die(xorlib_engine_last_error(engine));
}

static void *checked(void *memory) {
  if (!memory)
    die("out of memory");
  return memory;
}

static int value(int32_t lit) { return lit > 0 ? vars[lit].value : -vars[-lit].value; }

static void assign(int32_t lit, long reason) {
  Variable *var = &vars[abs(lit)];
  var->value = lit > 0 ? 1 : -1;
  var->level = level;
  var->reason = reason;
  trail[assigned++] = lit;
  loan.propagations++;
}

static void store(const int32_t *lits, size_t size) {
  int32_t *copy = memcpy(checked(malloc(size * sizeof *lits + 1)), lits, size * sizeof *lits);
  clauses = checked(realloc(clauses, (clause_count + 1) * sizeof *clauses));
  clauses[clause_count++] = (Clause){copy, size};
}

/* Step 1: two callbacks. An implied literal is assigned with no reason but a marker. */
static void on_implied(void *user, int32_t lit) {
  (void)user;
  assign(lit, BY_XOR);
}

static void on_conflict(void *user, size_t conflict_level) {
  (void)user, (void)conflict_level; /* always the current one, as we propagate at every level */
  has_xor_conflict = 1;
}

/* Step 2: every input clause goes to the engine as well, and XORs and bounds go only there. */
static void add(char kind, int32_t *lits, size_t size, size_t least) {
  if (kind == 'x') {
    check(xorlib_engine_add_xor(engine, lits, size, 1));
  } else if (kind == 'k') { /* at least so many are true */
    if (least > size)
      die("a k line asks for more literals than it has");
    for (size_t i = 0; i < size; i++)
      lits[i] = -lits[i];
    check(xorlib_engine_add_at_most(engine, lits, size, size - least));
  } else {
    check(xorlib_engine_add_clause(engine, lits, size, NULL));
    store(lits, size);
  }
}

static void read_input(FILE *file) {
  char line[256] = "";
  while (sscanf(line, "p %*[ck]nf %d", &var_count) != 1 || var_count < 0)
    if (!fgets(line, sizeof line, file))
      die("the input has no 'p cnf' header");
  const size_t slots = (size_t)var_count + 2;
  vars = checked(calloc(slots, sizeof *vars));
  trail = checked(calloc(slots, sizeof *trail));
  learned = checked(calloc(slots, sizeof *learned));
  borrowed = checked(calloc(slots, sizeof *borrowed));
  for (char kind; fscanf(file, " %c", &kind) == 1;) {
    size_t size = 0, least = 0;
    if (kind != 'x' && kind != 'k')
      ungetc(kind, file);
    if (kind == 'k' && fscanf(file, "%zu", &least) != 1)
      die("a k line lacks its number");
    for (int lit = 1; lit; size += lit != 0) {
      if (fscanf(file, "%d", &lit) != 1)
        die("the input is not DIMACS, or has comments below its header");
      if (lit < -var_count || lit > var_count || (lit && size + 1 == slots))
        die("a constraint does not fit the header");
      learned[size] = lit;
    }
    add(kind, learned, size, least);
  }
}

/* Returns a falsified clause, or NONE. */
static long propagate_clauses(void) {
  for (size_t before = (size_t)-1; before != assigned;) {
    before = assigned;
    for (size_t index = 0; index < clause_count; index++) {
      int32_t open = 0;
      int is_quiet = 0;
      for (size_t i = 0; i < clauses[index].size && !is_quiet; i++) {
        const int32_t lit = clauses[index].lits[i];
        is_quiet = value(lit) > 0 || (!value(lit) && open && open != lit);
        open = value(lit) ? open : lit;
      }
      if (!is_quiet && !open)
        return (long)index;
      if (!is_quiet)
        assign(open, (long)index);
    }
  }
  return NONE;
}

/* Step 4: only here does the engine build a clause and write its proof. 0 asks for the conflict. */
static Clause explain(long reason, int32_t lit) {
  if (reason != BY_XOR)
    return clauses[reason];
  Clause clause;
  uint64_t *id = &borrowed[borrowed_count++];
  check(lit ? xorlib_engine_reason(engine, lit, &clause.lits, &clause.size, id)
            : xorlib_engine_conflict(engine, &clause.lits, &clause.size, id));
  return clause;
}

/* Step 5: log our own clause, then delete the reasons that it rested on. */
static void log_clause(const int32_t *lits, size_t size) {
  check(xorlib_engine_log_clause(engine, lits, size, NULL, 0, NULL));
  while (borrowed_count)
    check(xorlib_engine_log_deletion(engine, borrowed[--borrowed_count]));
}

/* Step 3: clauses and XORs take turns. Returns a falsified clause, BY_XOR or NONE. */
static long propagate(void) {
  for (;;) {
    const long conflict = propagate_clauses();
    if (conflict != NONE)
      return conflict;
    check(xorlib_engine_assign(engine, trail + reported, assigned - reported));
    reported = assigned;
    check(xorlib_engine_propagate(engine));
    if (has_xor_conflict)
      return BY_XOR;
    if (reported == assigned)
      return NONE;
  }
}

static void backtrack(int target) {
  while (assigned && vars[abs(trail[assigned - 1])].level > target)
    vars[abs(trail[--assigned])].value = 0;
  reported = assigned;
  level = target;
  has_xor_conflict = 0;
  check(xorlib_engine_backtrack(engine, (size_t)target));
}

/* Learns the clause at the first unique implication point. */
static void analyze(Clause clause) {
  size_t size = 1, position = assigned;
  int open = 0, jump = 0;
  for (;;) {
    for (size_t i = 0; i < clause.size; i++) {
      Variable *var = &vars[abs(clause.lits[i])];
      if (var->is_seen || var->level == 0)
        continue;
      var->is_seen = 1;
      var->activity += bump;
      if (var->level == level) {
        open++;
      } else {
        learned[size++] = clause.lits[i];
        jump = var->level > jump ? var->level : jump;
      }
    }
    while (!vars[abs(trail[--position])].is_seen)
      ;
    if (--open == 0)
      break;
    clause = explain(vars[abs(trail[position])].reason, trail[position]);
  }
  learned[0] = -trail[position];
  const double scale = bump > 1e100 ? 1e-100 : 1;
  for (int v = 1; v <= var_count; v++)
    vars[v].is_seen = 0, vars[v].activity *= scale;
  bump *= 1.05 * scale;
  log_clause(learned, size);
  store(learned, size);
  backtrack(jump);
}

/* Step 7: lend work to the engine's own searches. Returns their answer, or 0. */
static int lend(void) {
  loan.size = sizeof loan;
  check(xorlib_engine_lend(engine, &loan));
  if (loan.answer == 10) {
    assigned = 0;
    for (size_t i = 0; i < loan.count; i++)
      assign(loan.lits[i], DECISION);
  }
  return loan.answer;
}

static int solve(void) {
  for (;;) {
    if (loan.propagations >= loan.due && lend())
      return loan.answer;
    const long conflict = propagate();
    if (conflict != NONE) {
      if (level == 0)
        return log_clause(NULL, 0), 20;
      analyze(explain(conflict, 0));
      continue;
    }
    int best = 0;
    for (int v = 1; v <= var_count; v++)
      if (!vars[v].value && (!best || vars[v].activity > vars[best].activity))
        best = v;
    if (!best)
      return 10;
    check(xorlib_engine_new_level(engine));
    level++;
    assign(-best, DECISION);
  }
}

int main(int argc, char **argv) {
  FILE *input = argc >= 2 && argc <= 4 ? fopen(argv[1], "r") : NULL;
  if (!input)
    die("usage: tiny_solver INPUT [PROOF [FORMULA]], where INPUT can be read");
  engine = xorlib_engine_new();
  const xorlib_engine_callbacks callbacks = {sizeof callbacks, NULL, on_implied, on_conflict, NULL};
  check(xorlib_engine_set_callbacks(engine, &callbacks));
  check(xorlib_engine_set_option(engine, "assist", 2));
  FILE *proof = argc >= 3 ? fopen(argv[2], "w") : NULL;
  if (argc >= 3)
    check(xorlib_engine_set_proof_fd(engine, proof ? fileno(proof) : -1));
  FILE *formula = argc == 4 ? fopen(argv[3], "w") : NULL;
  if (argc == 4)
    check(xorlib_engine_set_formula_fd(engine, formula ? fileno(formula) : -1));
  read_input(input);

  /* Step 6: conclude. */
  const int result = solve();
  check(result == 10 ? xorlib_engine_conclude_sat(engine, trail, assigned)
                     : xorlib_engine_conclude_unsat(engine));
  xorlib_engine_free(engine);
  if ((proof && fclose(proof) != 0) || (formula && fclose(formula) != 0))
    die("the proof or formula could not be closed");

  printf(result == 10 ? "s SATISFIABLE\nv" : "s UNSATISFIABLE\n");
  for (int v = 1; result == 10 && v <= var_count + 1; v++)
    printf(v <= var_count ? " %d" : " %d\n", v > var_count ? 0 : vars[v].value > 0 ? v : -v);
  return result;
}
