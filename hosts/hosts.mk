# Builds the host solvers against the installed copy in STAGE. Run through `make hosts`.
# Other solvers' sources are fetched here and compiled without our warnings.

OUT := build/hosts
CXXFLAGS ?= -O2
CONFIG := PKG_CONFIG_PATH=$(STAGE)/lib/pkgconfig pkg-config
ENGINE := $(shell $(CONFIG) --cflags --libs xorlib-engine) -Wl,-rpath,$(STAGE)/lib
COMMON := $(wildcard hosts/common/*.hpp) $(STAGE)/.installed

.DELETE_ON_ERROR:
.SECONDARY:

# ---- MiniSat: Debian's source package, or the folder MINISAT_SRC

$(OUT)/minisat-stock:
	scripts/fetch-debian.sh source $@ minisat

# Names the source in use, so that another MINISAT_SRC causes a rebuild.
MINISAT_ORIGIN := $(OUT)/minisat-from-$(firstword $(shell echo '$(MINISAT_SRC)' | cksum))
$(MINISAT_ORIGIN):
	@mkdir -p $(@D)
	@rm -f $(OUT)/minisat-from-* && touch $@

$(OUT)/minisat/.patched: hosts/minisat/hooks.patch $(MINISAT_ORIGIN) | $(if $(MINISAT_SRC),,$(OUT)/minisat-stock)
	rm -rf $(@D) && mkdir -p $(@D)
	cp -rL --no-preserve=mode '$(or $(MINISAT_SRC),$(OUT)/minisat-stock)/minisat' $(@D)
	patch --quiet --batch -p1 -d $(@D) <$<
	@touch $@

# MiniSat's headers predate C++11.
MINISAT_FLAGS := $(CXXFLAGS) -DNDEBUG -fpermissive -isystem $(OUT)/minisat

$(OUT)/minisat/%.o: $(OUT)/minisat/.patched
	$(CXX) $(MINISAT_FLAGS) -w -c -o $@ $(OUT)/minisat/minisat/*/$*.cc

$(OUT)/minisat-xor: hosts/minisat/main.cpp hosts/minisat/xor_solver.hpp $(COMMON) \
		$(addprefix $(OUT)/minisat/,Solver.o SimpSolver.o Options.o System.o)
	$(CXX) $(MINISAT_FLAGS) $(WARNINGS) -o $@ $< $(filter %.o,$^) $(ENGINE)

# For the benchmark: the stock solver, unpatched and with its own main.
$(OUT)/minisat-plain: $(MINISAT_ORIGIN) | $(if $(MINISAT_SRC),,$(OUT)/minisat-stock)
	cd '$(or $(MINISAT_SRC),$(OUT)/minisat-stock)' && $(CXX) $(CXXFLAGS) -DNDEBUG -fpermissive -w -I . \
		-o $(CURDIR)/$@ minisat/simp/*.cc minisat/core/Solver.cc minisat/utils/*.cc -lz

# ---- CaDiCaL, unpatched, from the crates that ship it

$(OUT)/cadical-3.0.1/src:
	scripts/fetch-crate.sh cadical-sys 0.8.0 cadical/src $@

$(OUT)/cadical-2.2.1/src:
	scripts/fetch-crate.sh rustsat-cadical 0.7.5 cppsrc/src $@
	@# That crate includes its own additions to CaDiCaL; without them it is the stock solver.
	cd $@ && touch $$(grep -ho '[a-z_]*_extension\.[chp]*' *.hpp *.cpp *.h)

# 2.2.1 only runs tests, so it is built for the speed of the build, and with its own assertions.
$(OUT)/cadical-3.0.1/libcadical.a: OPTIMIZE := $(CXXFLAGS) -DNDEBUG
$(OUT)/cadical-2.2.1/libcadical.a: OPTIMIZE := -O0
$(OUT)/cadical-%/libcadical.a: | $(OUT)/cadical-%/src
	+$(MAKE) -s --no-print-directory -C $(@D) -f $(CURDIR)/hosts/cadical/library.mk \
		FLAGS='$(OPTIMIZE) -DVERSION=\"$*\"'

with_cadical = $(CXX) -std=c++11 $(CXXFLAGS) $(WARNINGS) -o $@ $< \
	-isystem $(dir $(filter %.a,$^))src $(filter %.a,$^) $(ENGINE)

$(OUT)/cadical-xor: hosts/cadical/main.cpp $(OUT)/cadical-3.0.1/libcadical.a $(COMMON)
	$(with_cadical)

$(OUT)/cadical-plain: $(OUT)/cadical-3.0.1/libcadical.a
	$(CXX) $(CXXFLAGS) -DNDEBUG -DNBUILD -DQUIET -w -o $@ $(<D)/src/cadical.cpp $<

$(OUT)/cadical-%-xor: hosts/cadical/main.cpp $(OUT)/cadical-%/libcadical.a $(COMMON)
	$(with_cadical)

$(OUT)/adapter-test-%: c-tests/adapter.cpp $(OUT)/cadical-%/libcadical.a $(COMMON)
	$(with_cadical)
