// minisat-xor: MiniSat 2.2 with the engine attached.

#include "../common/driver.hpp"
#include "xor_solver.hpp"

class Host {
public:
  Host(const driver::Setup &setup, int variables)
      : solver(variables, setup.proof_fd, setup.formula_fd, setup.is_drat) {
    for (const auto &option : setup.options)
      solver.setOption(option.first.c_str(), option.second);
  }

  void add_clause(const std::vector<int> &literals) { solver.addInputClause(literals); }
  void add_xor(const std::vector<int> &literals) { solver.addXor(literals, true); }
  void add_at_most(const std::vector<int> &literals, size_t bound) { solver.addAtMost(literals, bound); }
  int solve(const std::vector<int> &assumptions) { return solver.solveUnder(assumptions) ? 10 : 20; }
  bool value(int variable) { return solver.modelValue(variable - 1) == Minisat::lbool(true); }
  void finish_proof() { solver.finishProof(); }

  std::string describe() {
    return "c MiniSat 2.2 with xorlib\nc conflicts " + std::to_string(solver.conflicts) +
           "\nc eliminated-variables " + std::to_string(solver.eliminated_vars) +
           "\nc garbage-collections " + std::to_string(solver.collections) + "\n" +
           driver::describe_loans(solver.engine);
  }

private:
  Minisat::XorSolver solver;
};

int main(int argc, char **argv) { return driver::main<Host>(argc, argv); }
