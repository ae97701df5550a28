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
#include <stdexcept>
#include <string>
#include <vector>

namespace driver {

enum class Kind { CLAUSE, XOR, AT_LEAST };

struct Constraint {
  Kind kind = Kind::CLAUSE;
  // For a `k` line, how many of the literals must be true; negative until that is read.
  int least = -1;
  // Its literals are those of the formula from `begin` up to `end`.
  size_t begin = 0, end = 0;
};

struct Formula {
  std::vector<Constraint> constraints;
  std::vector<int> literals;
  int variables = 0;
  // VeriPB can read the file itself.
  bool is_plain = false;
  // So can rate, which is stricter: after the header come the clauses as to_line() spells them.
  bool is_tidy = false;
};

inline std::string to_line(const Formula &formula, const Constraint &clause) {
  std::string line;
  for (size_t i = clause.begin; i < clause.end; i++)
    line += std::to_string(formula.literals[i]) + " ";
  return line + "0";
}

inline std::string header_of(int variables, size_t clauses) {
  return "p cnf " + std::to_string(variables) + " " + std::to_string(clauses);
}

inline bool is_plain_text(const std::string &line) {
  return std::all_of(line.begin(), line.end(),
                     [](char c) { return (c >= ' ' && c <= '~') || c == '\t' || c == '\r'; });
}

inline bool parse_literal(const std::string &word, int &literal) {
  const bool has_sign = !word.empty() && (word[0] == '-' || word[0] == '+');
  long long number = 0;
  for (size_t i = has_sign; i < word.size(); i++) {
    number = 10 * number + (word[i] - '0');
    if (word[i] < '0' || word[i] > '9' || number > INT_MAX / 2)
      return false;
  }
  literal = static_cast<int>(has_sign && word[0] == '-' ? -number : number);
  return word.size() > size_t(has_sign);
}

// The words of one line, one at a time.
class Words {
public:
  explicit Words(const std::string &line) : at_(line.data()), end_(at_ + line.size()) {}

  bool next(std::string &word) {
    const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
    word.clear();
    for (at_ = std::find_if_not(at_, end_, is_space); at_ < end_ && !is_space(*at_); at_++)
      word.push_back(*at_);
    return !word.empty();
  }

private:
  const char *at_, *end_;
};

class Reader {
public:
  // Finding out whether the file is tidy takes as long as reading it, so that is done only if asked for.
  Reader(const std::string &path, bool judges_tidiness) : path_(path), is_tidy_(judges_tidiness) {}

  Formula read() {
    std::ifstream file(path_);
    if (!file)
      throw std::runtime_error("cannot open " + path_ + ": " + std::strerror(errno));
    struct stat status;
    // A pipe cannot be read a second time.
    is_plain_ = !stat(path_.c_str(), &status) && S_ISREG(status.st_mode);
    for (std::string line; !has_ended_ && std::getline(file, line);)
      read_line(line);
    if (file.bad() || is_in_constraint())
      fail("the input is cut short");
    const std::string right_header = header_of(declared_, formula_.constraints.size());
    formula_.is_plain = is_plain_ && formula_.variables <= declared_ &&
                        (header_ == right_header || header_ == right_header + "\r");
    formula_.is_tidy = formula_.is_plain && is_tidy_ && header_ == right_header;
    return std::move(formula_);
  }

private:
  [[noreturn]] void fail(const std::string &cause) const {
    throw std::runtime_error(path_ + ": line " + std::to_string(line_number_) + ": " + cause);
  }

  [[noreturn]] void refuse_wcnf() const { fail("this is WCNF, which only the program xorlib minimises"); }

  // Whether `word` has a sum, a product, a name or WDSat's constant.
  static bool is_algebraic(const std::string &word) {
    return word == "T" || word == "+" || word[0] == '.' || word.find_first_of("*,[(") != std::string::npos ||
           word.find('+', 1) != std::string::npos;
  }

  [[noreturn]] void refuse_algebra() const { fail("this is XNF or ANF, which only the program xorlib reads"); }

  bool is_named_wcnf() const { return path_.size() >= 5 && path_.substr(path_.size() - 5) == ".wcnf"; }

  bool is_in_constraint() const { return open_.kind != Kind::CLAUSE || open_.begin < formula_.literals.size(); }

  void read_line(const std::string &line) {
    line_number_++;
    const size_t known = formula_.constraints.size();
    const bool is_above_header = declared_ < 0;
    is_plain_ &= is_plain_text(line) && (!is_above_header || line[0] == 'c' || line[0] == 'p');
    Words words(line);
    while (!has_ended_ && words.next(word_) && word_[0] != 'c') {
      if (word_[0] == 'p' && word_.size() == 1) {
        is_plain_ &= is_above_header;
        header_ = line;
        read_header(words);
        break;
      }
      read_word();
    }
    if (is_tidy_ && !is_above_header)
      is_tidy_ = formula_.constraints.size() == known + 1 &&
                 line == to_line(formula_, formula_.constraints.back());
  }

  void read_header(Words &words) {
    const bool has_format = words.next(word_) && (word_ == "cnf" || word_ == "knf");
    if (word_ == "wcnf")
      refuse_wcnf();
    if (word_ == "xnf")
      refuse_algebra();
    if (!has_format || !words.next(word_) || !parse_literal(word_, declared_))
      fail("the header must be 'p cnf VARIABLES CLAUSES'");
  }

  void read_word() {
    // Soft clauses without a header look like clauses.
    if (word_ == "h" || (declared_ < 0 && is_named_wcnf()))
      refuse_wcnf();
    if (word_[0] == '%' && word_.size() == 1) {
      is_plain_ = false;
      has_ended_ = true;
      return;
    }
    if ((word_[0] == 'x' || word_[0] == 'k') && !is_in_constraint()) {
      open_.kind = word_[0] == 'x' ? Kind::XOR : Kind::AT_LEAST;
      is_plain_ = false;
      word_.erase(0, 1);
    }
    if (word_.empty())
      return;
    int number = 0;
    if (!parse_literal(word_, number)) {
      if (is_algebraic(word_))
        refuse_algebra();
      fail("'" + word_ + "' is not a literal");
    }
    read_number(number);
  }

  void read_number(int number) {
    if (open_.kind == Kind::AT_LEAST && open_.least < 0) {
      if (number < 0)
        fail("a 'k' line starts with how many of its literals are true, which is not " + word_);
      open_.least = number;
    } else if (number != 0) {
      formula_.literals.push_back(number);
      formula_.variables = std::max(formula_.variables, std::abs(number));
    } else {
      open_.end = formula_.literals.size();
      formula_.constraints.push_back(open_);
      open_ = Constraint();
      open_.begin = formula_.literals.size();
    }
  }

  const std::string path_;
  Formula formula_;
  Constraint open_;
  std::string header_, word_;
  int declared_ = -1, line_number_ = 0;
  bool is_plain_ = false, is_tidy_, has_ended_ = false;
};

} // namespace driver

#endif
