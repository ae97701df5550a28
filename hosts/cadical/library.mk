# Compiles src/ into libcadical.a. CaDiCaL's own scripts do not run from the crates.

PROGRAMS := src/cadical.cpp src/mobical.cpp
OBJECTS := $(addsuffix .o,$(filter-out $(PROGRAMS),$(wildcard src/*.cpp src/*.c)))
DEFINES := -DNBUILD -DQUIET -DNTRACING -DNCLOSEFROM

libcadical.a: $(OBJECTS)
	$(AR) rcs $@ $^

%.cpp.o: %.cpp
	$(CXX) -w $(FLAGS) $(DEFINES) -c -o $@ $<

%.c.o: %.c
	$(CC) -w $(FLAGS) $(DEFINES) -c -o $@ $<
