// What the host programs share: the command line, a small DIMACS reader, and the output.

#ifndef XORLIB_HOSTS_DRIVER_HPP
#define XORLIB_HOSTS_DRIVER_HPP

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace driver {

struct Setup {
  int proof_fd = -1, formula_fd = -1;
  bool is_drat = false;
};

struct Constraint {
  bool is_xor = false;
  std::vector<int> literals;
};

struct Formula {
  std::vector<Constraint> constraints;
  int variables = 0;
  // VeriPB can read the file itself.
  bool is_plain = false;
};

inline int parse_literal(const std::string &word, const std::string &place) {
  char *end = nullptr;
  const long long number = std::strtoll(word.c_str(), &end, 10);
  if (word.empty() || *end || number > INT_MAX / 2 || number < -(INT_MAX / 2))
    throw std::runtime_error(place + ": '" + word + "' is not a literal");
  return static_cast<int>(number);
}

inline Formula read_formula(const std::string &path) {
  std::ifstream file(path);
  if (!file)
    throw std::runtime_error("cannot open " + path + ": " + std::strerror(errno));
  Formula formula;
  Constraint open;
  int declared = -1, number = 0;
  bool is_plain = true;
  for (std::string line, word; std::getline(file, line);) {
    const std::string place = path + ": line " + std::to_string(++number);
    std::istringstream words(line);
    while (words >> word && word[0] != 'c') {
      if (word == "%") {
        is_plain = false;
        file.seekg(0, std::ios::end);
      } else if (word == "p") {
        if (!(words >> word >> declared) || word != "cnf")
          throw std::runtime_error(place + ": the header must be 'p cnf VARIABLES CLAUSES'");
        break;
      } else {
        if (word[0] == 'x' && open.literals.empty())
          open.is_xor = true, is_plain = false, word.erase(0, 1);
        if (word.empty())
          continue;
        if (const int literal = parse_literal(word, place)) {
          open.literals.push_back(literal);
          formula.variables = std::max(formula.variables, std::abs(literal));
        } else {
          formula.constraints.push_back(std::move(open));
          open = Constraint();
        }
      }
    }
  }
  if (file.bad() || open.is_xor || !open.literals.empty())
    throw std::runtime_error(path + ": line " + std::to_string(number) + ": the input is cut short");
  formula.is_plain = is_plain && formula.variables <= declared;
  return formula;
}

inline int create(const std::string &path, const std::string &input) {
  struct stat a, b;
  if (!stat(path.c_str(), &a) && !stat(input.c_str(), &b) && a.st_dev == b.st_dev &&
      a.st_ino == b.st_ino)
    throw std::runtime_error(path + " is the input; refusing to overwrite it");
  const int fd = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (fd < 0)
    throw std::runtime_error("cannot create " + path + ": " + std::strerror(errno));
  return fd;
}

// A `Host` has a constructor from Setup and the number of variables, add_clause, add_xor, solve,
// value, finish_proof and describe, and throws on errors.
template <typename Host> int run(const std::vector<std::string> &arguments) {
  Setup setup;
  std::vector<std::string> paths;
  std::vector<int> assumptions;
  bool is_understood = true;
  for (size_t i = 1; i < arguments.size(); i++) {
    const std::string value = i + 1 < arguments.size() ? arguments[i + 1] : "";
    if (arguments[i] == "--proof-format" && (value == "veripb" || value == "drat"))
      setup.is_drat = value == "drat", i++;
    else if (arguments[i] == "--assume" && parse_literal(value, "--assume"))
      assumptions.push_back(parse_literal(value, "--assume")), i++;
    else if (arguments[i][0] == '-')
      is_understood = false;
    else
      paths.push_back(arguments[i]);
  }
  if (!is_understood || paths.empty() || paths.size() > 2)
    throw std::runtime_error("usage: " + arguments[0] +
                             " [--proof-format veripb|drat] [--assume LITERAL]... INPUT [PROOF]");

  Formula formula = read_formula(paths[0]);
  for (int literal : assumptions)
    formula.variables = std::max(formula.variables, std::abs(literal));
  std::string checked = paths[0];
  if (paths.size() == 2) {
    setup.proof_fd = create(paths[1], paths[0]);
    if (!formula.is_plain && !setup.is_drat)
      setup.formula_fd = create(checked = paths[1] + ".opb", paths[0]);
  }
  Host host(setup, formula.variables);
  for (const Constraint &constraint : formula.constraints)
    constraint.is_xor ? host.add_xor(constraint.literals) : host.add_clause(constraint.literals);
  const int result = host.solve(assumptions);
  host.finish_proof();

  std::printf("%s", host.describe().c_str());
  if (paths.size() == 2)
    std::printf("c check the proof with: %s %s %s\n", setup.is_drat ? "rate" : "veripb",
                checked.c_str(), paths[1].c_str());
  std::puts(result == 10 ? "s SATISFIABLE" : result == 20 ? "s UNSATISFIABLE" : "s UNKNOWN");
  if (result == 10) {
    std::printf("v");
    for (int variable = 1; variable <= formula.variables; variable++)
      std::printf(variable % 10 ? " %d" : " %d\nv", host.value(variable) ? variable : -variable);
    std::puts(" 0");
  }
  return result;
}

template <typename Host> int main(int argc, char **argv) {
  try {
    return run<Host>({argv, argv + argc});
  } catch (const std::exception &error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}

} // namespace driver

#endif
