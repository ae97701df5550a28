/* Usage: reload LIBRARY STEP... Three times: loads unaware.c as a library, takes the steps, unloads it. */

#include <dlfcn.h>

#include "harness.h"

int main(int argc, char **argv) {
  for (int round = 0; round < 3; round++) {
    void *library = dlopen(argv[1], RTLD_NOW);
    CHECK(library);
    int (*take_steps)(int, char **) = (int (*)(int, char **))dlsym(library, "take_steps");
    CHECK(take_steps && take_steps(argc - 1, argv + 1) == 0 && dlclose(library) == 0);
  }
  return 0;
}
