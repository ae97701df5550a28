// What the host programs share: the command line, the files, and the output.

#ifndef XORLIB_HOSTS_DRIVER_HPP
#define XORLIB_HOSTS_DRIVER_HPP

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xorlib_engine.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "reader.hpp"

namespace driver {

struct Setup {
  int proof_fd = -1, formula_fd = -1;
  bool is_drat = false;
  // For xorlib_engine_set_option(), after the host's own.
  std::vector<std::pair<std::string, int>> options;
};

// Returns false unless `text` is NAME=VALUE.
inline bool add_option(Setup &setup, const std::string &text) {
  const size_t equals = text.find('=');
  int value = 0;
  if (equals == std::string::npos || !parse_literal(text.substr(equals + 1), value))
    return false;
  setup.options.emplace_back(text.substr(0, equals), value);
  return true;
}

template <typename Host> void add(Host &host, const Formula &formula) {
  std::vector<int> literals;
  for (const Constraint &constraint : formula.constraints) {
    literals.assign(formula.literals.begin() + constraint.begin, formula.literals.begin() + constraint.end);
    if (constraint.kind == Kind::CLAUSE) {
      host.add_clause(literals);
    } else if (constraint.kind == Kind::XOR) {
      host.add_xor(literals);
    } else if (size_t(constraint.least) > literals.size()) {
      host.add_clause({});
    } else {
      for (int &literal : literals)
        literal = -literal;
      host.add_at_most(literals, literals.size() - constraint.least);
    }
  }
}

// A comment line that says how much the engine's searches have done.
inline std::string describe_loans(xorlib_engine *engine) {
  uint64_t work = 0;
  xorlib_engine_statistic(engine, "work", &work);
  return "c lent-work " + std::to_string(work) + "\n";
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

// Some file systems report a failed write only here.
inline void close_output(int fd, const std::string &path) {
  if (fd >= 0 && close(fd) != 0)
    throw std::runtime_error("cannot close " + path + ": " + std::strerror(errno));
}

inline void write_tidy_copy(const Formula &formula, const std::string &path, const std::string &input) {
  close_output(create(path, input), path);
  std::ofstream copy(path);
  copy << header_of(formula.variables, formula.constraints.size()) << '\n';
  for (const Constraint &clause : formula.constraints)
    copy << to_line(formula, clause) << '\n';
  copy.close();
  if (!copy)
    throw std::runtime_error("cannot write " + path + ": " + std::strerror(errno));
}

inline std::string shell_word(const std::string &text) {
  const auto is_safe = [](unsigned char c) { return std::isalnum(c) || std::strchr("+,-./:=@_", c); };
  if (std::all_of(text.begin(), text.end(), is_safe))
    return text;
  std::string quoted = "'";
  for (char c : text)
    quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

inline std::string check_command(const Setup &setup, const std::string &formula, const std::string &proof) {
  // VeriPB goes by the ending unless it is told.
  const bool is_named_cnf = formula.size() > 4 && formula.substr(formula.size() - 4) == ".cnf";
  const std::string veripb = setup.formula_fd >= 0 || is_named_cnf ? "veripb" : "veripb --cnf";
  return (setup.is_drat ? "rate" : veripb) + " " + shell_word(formula) + " " + shell_word(proof);
}

// A `Host` has a constructor from Setup and the number of variables, add_clause, add_xor,
// add_at_most, solve, value, finish_proof and describe, and throws on errors.
template <typename Host> int run(const std::vector<std::string> &arguments) {
  Setup setup;
  std::vector<std::string> paths;
  std::vector<int> assumptions;
  bool is_understood = true;
  for (size_t i = 1; i < arguments.size(); i++) {
    const std::string value = i + 1 < arguments.size() ? arguments[i + 1] : "";
    int literal = 0;
    if (arguments[i] == "--proof-format" && (value == "veripb" || value == "drat")) {
      setup.is_drat = value == "drat";
      i++;
    } else if (arguments[i] == "--assume") {
      if (!parse_literal(value, literal) || literal == 0)
        throw std::runtime_error("--assume: '" + value + "' is not a literal");
      assumptions.push_back(literal);
      i++;
    } else if (arguments[i] == "--option" && add_option(setup, value)) {
      i++;
    } else if (arguments[i][0] == '-') {
      is_understood = false;
    } else {
      paths.push_back(arguments[i]);
    }
  }
  if (!is_understood || paths.empty() || paths.size() > 2)
    throw std::runtime_error("usage: " + arguments[0] +
                             " [--proof-format veripb|drat] [--assume LITERAL]..."
                             " [--option NAME=VALUE]... INPUT [PROOF]");

  Formula formula = Reader(paths[0], setup.is_drat).read();
  for (int literal : assumptions)
    formula.variables = std::max(formula.variables, std::abs(literal));
  std::string checked = paths[0];
  if (paths.size() == 2) {
    setup.proof_fd = create(paths[1], paths[0]);
    if (!formula.is_plain && !setup.is_drat)
      setup.formula_fd = create(checked = paths[1] + ".opb", paths[0]);
  }
  Host host(setup, formula.variables);
  add(host, formula);
  const int result = host.solve(assumptions);
  host.finish_proof();
  close_output(setup.formula_fd, checked);
  close_output(setup.proof_fd, paths.back());
  // Failed assumptions leave a DRAT proof without the empty clause.
  const bool is_checkable = !setup.is_drat || (result == 20 && assumptions.empty());
  if (paths.size() == 2 && setup.is_drat && is_checkable && !formula.is_tidy)
    write_tidy_copy(formula, checked = paths[1] + ".cnf", paths[0]);

  std::printf("%s", host.describe().c_str());
  if (paths.size() == 2 && is_checkable)
    std::printf("c check the proof with: %s\n", check_command(setup, checked, paths[1]).c_str());
  else if (paths.size() == 2)
    std::puts("c there is nothing to check: DRAT proves only refutations without assumptions");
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
