// A small DIMACS reader for the host programs. It also notes which checkers can read the same file.

#ifndef XORLIB_HOSTS_READER_HPP
#define XORLIB_HOSTS_READER_HPP

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace driver {

struct Constraint {
  bool is_xor = false;
  std::vector<int> literals;
};

struct Formula {
  std::vector<Constraint> constraints;
  int variables = 0;
  // VeriPB can read the file itself.
  bool is_plain = false;
  // So can rate, which is stricter: after the header come the clauses as to_line() spells them.
  bool is_tidy = false;
};

inline std::string to_line(const Constraint &clause) {
  std::string line;
  for (int literal : clause.literals)
    line += std::to_string(literal) + " ";
  return line + "0";
}

inline std::string header_of(int variables, size_t clauses) {
  return "p cnf " + std::to_string(variables) + " " + std::to_string(clauses);
}

inline bool is_plain_text(const std::string &line) {
  return std::all_of(line.begin(), line.end(),
                     [](char c) { return (c >= ' ' && c <= '~') || c == '\t' || c == '\r'; });
}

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
  std::string header;
  struct stat status;
  // A pipe cannot be read a second time.
  bool is_plain = !stat(path.c_str(), &status) && S_ISREG(status.st_mode), is_tidy = true;
  for (std::string line, word; std::getline(file, line);) {
    const std::string place = path + ": line " + std::to_string(++number);
    std::istringstream words(line);
    const size_t known = formula.constraints.size();
    const bool is_above_header = declared < 0;
    is_plain &= is_plain_text(line) && (!is_above_header || line[0] == 'c' || line[0] == 'p');
    while (words >> word && word[0] != 'c') {
      if (word == "%") {
        is_plain = false;
        file.seekg(0, std::ios::end);
      } else if (word == "p") {
        if (!(words >> word >> declared) || word != "cnf")
          throw std::runtime_error(place + ": the header must be 'p cnf VARIABLES CLAUSES'");
        is_plain &= is_above_header;
        header = line;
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
    is_tidy &= is_above_header ||
               (formula.constraints.size() == known + 1 && line == to_line(formula.constraints.back()));
  }
  if (file.bad() || open.is_xor || !open.literals.empty())
    throw std::runtime_error(path + ": line " + std::to_string(number) + ": the input is cut short");
  const std::string right_header = header_of(declared, formula.constraints.size());
  formula.is_plain = is_plain && formula.variables <= declared &&
                     (header == right_header || header == right_header + "\r");
  formula.is_tidy = formula.is_plain && is_tidy && header == right_header;
  return formula;
}

} // namespace driver

#endif
