// cadical-xor: unpatched CaDiCaL with the engine attached through xorlib_cadical.hpp.

#include <xorlib_cadical.hpp>

#include "../common/driver.hpp"

class Host {
public:
  Host(const driver::Setup &setup, int variables) : xors(solver, setup.proof_fd, setup.formula_fd) {
    xorlib_engine_set_option(xors.engine(), "proof-format", setup.is_drat);
    for (const auto &option : setup.options)
      if (xorlib_engine_set_option(xors.engine(), option.first.c_str(), option.second) != XORLIB_OK)
        throw std::runtime_error(xorlib_engine_last_error(xors.engine()));
    solver.resize(variables);
  }

  void add_clause(const std::vector<int> &literals) { solver.clause(literals); }
  void add_xor(const std::vector<int> &literals) { xors.add_xor(literals, true); }
  void add_at_most(const std::vector<int> &literals, size_t bound) { xors.add_at_most(literals, bound); }

  int solve(const std::vector<int> &assumptions) {
    for (int literal : assumptions)
      solver.assume(literal);
    const int result = xors.solve();
    if (result == 20)
      solver.conclude(); // derives the clause of the failed assumptions
    return result;
  }

  bool value(int variable) { return solver.val(variable) > 0; }

  void finish_proof() {
    if (xors.finish_proof() != XORLIB_OK)
      throw std::runtime_error(xors.error());
  }

  std::string describe() {
    return std::string("c CaDiCaL ") + solver.version() + " with xorlib\nc conflicts " +
           std::to_string(solver.get_statistic_value("conflicts")) + "\n" +
           driver::describe_loans(xors.engine());
  }

private:
  CaDiCaL::Solver solver;
  xorlib::Cadical xors;
};

int main(int argc, char **argv) { return driver::main<Host>(argc, argv); }
