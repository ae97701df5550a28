// One program with xorlib, another version of CaDiCaL and another Rust library, all static.

#include <cadical.hpp>
#include <ipasir.h>
#include <xorlib.h>

#include <cstring>

extern "C" int neighbour_answer();

int main() {
  // Pigeons make both copies of CaDiCaL really search.
  CaDiCaL::Solver theirs;
  void *ours = ipasir_init();
  const auto add = [&](int literal) { theirs.add(literal), ipasir_add(ours, literal); };
  const int holes = 6;
  theirs.resize((holes + 1) * holes);
  for (int pigeon = 0; pigeon <= holes; pigeon++) {
    for (int hole = 1; hole <= holes; hole++)
      add(pigeon * holes + hole);
    add(0);
    for (int seat = 1; seat <= pigeon * holes; seat++)
      add(-seat), add(-(pigeon * holes + (seat - 1) % holes + 1)), add(0);
  }
  const bool is_right = theirs.solve() == 20 && ipasir_solve(ours) == 20 &&
                        !std::strcmp(theirs.version(), "2.2.1") &&
                        !std::strncmp(ipasir_signature(), "xorlib", 6) && neighbour_answer() == 42;
  ipasir_release(ours);
  return !is_right;
}
