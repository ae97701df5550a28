# `make help` lists the targets. Everything is built under build/ and target/.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2
CXXFLAGS ?= -O2
JOBS ?= $(shell nproc)
export CARGO CARGO_TARGET_DIR

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# Releases only add to the ABI, so the soname stays.
SOVERSION := 0
WARNINGS := -Wall -Wextra -Werror
RELEASE := $(CARGO_TARGET_DIR)/release
SOURCES := $(shell find src -type f) build.rs Cargo.toml Cargo.lock
HEADERS := $(wildcard include/xorlib/*)
LIBRARIES := xorlib xorlib-engine
LICENSES := LICENSE build/licenses/LICENSE.cadical build/licenses/LICENSE.crates
# The C libraries build and install without Python, and the checkers are then left out.
CHECKERS := $(if $(shell command -v python3),build/bin/xorlib-check build/bin/xorlib-check-count)
PROGRAMS := build/bin/xorlib build/bin/xorlib-distance
PRODUCTS := $(PROGRAMS) $(CHECKERS) $(LICENSES) $(foreach name,$(LIBRARIES),build/lib/lib$(name).a build/lib/lib$(name).so)

# Examples, hosts and C tests are built as users build them: against an installed copy.
STAGE := $(CURDIR)/build/stage
STAGED := build/stage/.installed
STAGE_CONFIG := PKG_CONFIG_PATH=$(STAGE)/lib/pkgconfig pkg-config
link_staged = $$($(STAGE_CONFIG) --cflags --libs $(1)) -Wl,-rpath,$(STAGE)/lib

TOOLS := target/tools
VERIPB := $(TOOLS)/bin/veripb
RATE := $(TOOLS)/bin/rate
VENV := $(TOOLS)/venv
export PATH := $(CURDIR)/$(TOOLS)/bin:$(PATH)
export PYTHONDONTWRITEBYTECODE := 1

.DELETE_ON_ERROR:
.SECONDARY:
# cargo's builds share their output names, and are parallel by themselves.
.NOTPARALLEL:
.PHONY: all help veripb install uninstall dist wheel demo hosts check lint test test-c test-hosts test-package \
	test-python check-dist check-cross check-instances headers soak fuzz bench tools clean

all: $(PRODUCTS) ## build the libraries and the programs

help:
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' Makefile | expand -t 17

# ---- The product

$(PROGRAMS): build/bin/%: $(SOURCES)
	$(CARGO) build --release --locked --bin $*
	install -D $(RELEASE)/$* $@

# Each is one file: a zip archive that Python runs, with the source of the checker in it. Its bytecode
# saves a third of a short check, and another version of Python passes over it.
build/bin/xorlib-check: ENTRY := check_anything
build/bin/xorlib-check-count: ENTRY := check_count
$(CHECKERS): build/bin/%: $(wildcard python/xorlib/check/*.py)
	rm -rf build/obj/$* && mkdir -p build/obj/$*/check $(@D)
	cp $^ build/obj/$*/check
	printf '%s\n' 'import sys' 'if sys.version_info < (3, 9): sys.exit("$*: not verified: Python 3.9 or later is needed")' \
		'from check.command import $(ENTRY)' 'sys.exit($(ENTRY)())' >build/obj/$*/__main__.py
	python3 -m compileall -q -b --invalidation-mode checked-hash -s build/obj/$* build/obj/$*/check
	python3 -m zipapp --python '/usr/bin/env python3' --output $@ build/obj/$*

# In bin, under its own name, it could replace the user's VeriPB.
OUR_VERIPB := build/libexec/xorlib/veripb
veripb: $(OUR_VERIPB) ## build VeriPB, which --check needs; install then includes it

$(OUR_VERIPB): $(VERIPB) build/licenses/LICENSE.veripb
	install -D $< $@
	mkdir -p build/bin && ln -sf ../libexec/xorlib/veripb build/bin/xorlib-veripb

build/obj/xorlib.o: FEATURES := solver
build/obj/%.o: $(SOURCES) scripts/seal-library.sh
	$(CARGO) rustc --release --locked --lib --crate-type staticlib --no-default-features --features '$(FEATURES)'
	@mkdir -p $(@D)
	scripts/seal-library.sh $(RELEASE)/libxorlib.a $@

build/lib/lib%.a: build/obj/%.o
	@mkdir -p $(@D)
	rm -f $@ && $(AR) rcs $@ $<

build/lib/lib%.so: build/obj/%.o
	@mkdir -p $(@D)
	$(CC) -shared $(LDFLAGS) -Wl,-soname,lib$*.so.$(SOVERSION),-z,defs,--as-needed -o $@ $< \
		$$(sed -n 's/^Libs.private://p' pkgconfig/$*.pc.in)

build/licenses/LICENSE.%: Cargo.toml Cargo.lock scripts/print-licenses.sh scripts/veripb-version.txt $(wildcard licenses/*)
	@mkdir -p $(@D)
	scripts/print-licenses.sh $* >$@

# pkg-config moves a package by redefining `prefix`, so a LIBDIR below it is spelled through it.
LIBDIR_FROM_PREFIX = $(shell realpath -ms --relative-base='$(PREFIX)' '$(LIBDIR)' | sed 's|^[^/]|$${prefix}/&|')
FILL = sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR_FROM_PREFIX@|$(LIBDIR_FROM_PREFIX)|' -e 's|@VERSION@|$(VERSION)|' \
	-e "s|@LIBDIR_TO_PREFIX@|$$(realpath -ms --relative-to='$(LIBDIR)' '$(PREFIX)')|"
BIN_TO = $(DESTDIR)$(PREFIX)/bin
LIBEXEC_TO = $(DESTDIR)$(PREFIX)/libexec/xorlib
LIB_TO = $(DESTDIR)$(LIBDIR)
INCLUDE_TO = $(DESTDIR)$(PREFIX)/include/xorlib
LICENSES_TO = $(DESTDIR)$(PREFIX)/share/licenses/xorlib

install: $(PRODUCTS) ## install under PREFIX (and DESTDIR)
	@case '$(PREFIX)' in /*) ;; *) echo 'PREFIX must be an absolute path' >&2; exit 1;; esac
	install -d '$(BIN_TO)' '$(INCLUDE_TO)' '$(LIB_TO)/pkgconfig' '$(LIB_TO)/cmake/xorlib' '$(LICENSES_TO)'
	install $(PROGRAMS) $(CHECKERS) scripts/cut-query.sh '$(BIN_TO)'
	@set -e; if [ -e $(OUR_VERIPB) ]; then \
		install -D $(OUR_VERIPB) '$(LIBEXEC_TO)/veripb'; \
		install -m 644 build/licenses/LICENSE.veripb '$(LICENSES_TO)'; \
		ln -sf ../libexec/xorlib/veripb '$(BIN_TO)/xorlib-veripb'; \
	elif [ ! -e '$(LIBEXEC_TO)/veripb' ] && [ '$(PREFIX)' != '$(STAGE)' ]; then \
		echo 'For --check, have veripb on the path, or run `make veripb` and install again.'; \
	fi
	install -m 644 $(LICENSES) '$(LICENSES_TO)'
	install -m 644 $(HEADERS) '$(INCLUDE_TO)'
	@set -e; umask 022; for name in $(LIBRARIES); do \
		install -m 644 build/lib/lib$$name.a '$(LIB_TO)'; \
		install build/lib/lib$$name.so '$(LIB_TO)'/lib$$name.so.$(VERSION); \
		ln -sf lib$$name.so.$(VERSION) '$(LIB_TO)'/lib$$name.so.$(SOVERSION); \
		ln -sf lib$$name.so.$(SOVERSION) '$(LIB_TO)'/lib$$name.so; \
		$(FILL) pkgconfig/$$name.pc.in >'$(LIB_TO)'/pkgconfig/$$name.pc; \
	done; for file in xorlib-config xorlib-config-version; do \
		$(FILL) cmake/$$file.cmake.in >'$(LIB_TO)'/cmake/xorlib/$$file.cmake; \
	done

uninstall: ## remove what install put there
	rm -f '$(BIN_TO)/xorlib' '$(BIN_TO)/xorlib-distance' '$(BIN_TO)/xorlib-check' '$(BIN_TO)/xorlib-check-count' '$(BIN_TO)/cut-query.sh' \
		$(foreach text,$(notdir $(LICENSES)) LICENSE.veripb,'$(LICENSES_TO)/$(text)') \
		$(foreach header,$(notdir $(HEADERS)),'$(INCLUDE_TO)/$(header)') \
		$(foreach name,$(LIBRARIES),'$(LIB_TO)/pkgconfig/$(name).pc' \
			$(foreach end,a so so.$(SOVERSION) so.$(VERSION),'$(LIB_TO)/lib$(name).$(end)')) \
		'$(LIB_TO)/cmake/xorlib/xorlib-config.cmake' '$(LIB_TO)/cmake/xorlib/xorlib-config-version.cmake'
	rm -f '$(BIN_TO)/xorlib-veripb' '$(LIBEXEC_TO)/veripb'
	@for folder in '$(LIBEXEC_TO)' '$(INCLUDE_TO)' '$(LIB_TO)/cmake/xorlib' '$(LICENSES_TO)'; do \
		[ ! -d "$$folder" ] || rmdir --ignore-fail-on-non-empty "$$folder"; done

dist: ## make build/xorlib-VERSION.tar.gz from the last commit
	@mkdir -p build
	git archive --prefix=xorlib-$(VERSION)/ -o build/xorlib-$(VERSION).tar.gz HEAD

WITH_VENV := PATH='$(CURDIR)/$(VENV)/bin':"$$PATH"
WHEEL_TARGET ?= $(shell uname -m)-unknown-linux-gnu.2.17

wheel: $(VENV)/wheel.installed $(VENV)/zig.installed ## build the Python package for glibc 2.17, as build/wheel/xorlib-*.whl
	rm -rf build/wheel
	$(WITH_VENV) XORLIB_TARGET=$(WHEEL_TARGET) hatchling build --target wheel --directory build/wheel

# The tests' wheel is for this machine only, so it needs no second VeriPB and no second compiler.
TEST_WHEEL := build/test-wheel/.built
$(TEST_WHEEL): $(SOURCES) pyproject.toml scripts/wheel_hook.py build/licenses/LICENSE.veripb $(VERIPB) $(VENV)/wheel.installed \
		$(wildcard python/*.* python/src/* python/xorlib/*.py* python/xorlib/*/*.py)
	rm -rf $(@D)
	XORLIB_VERIPB=$(VERIPB) $(VENV)/bin/hatchling build --target wheel --directory $(@D)
	@touch $@

$(STAGED): $(PRODUCTS) $(HEADERS) $(wildcard pkgconfig/* cmake/*) scripts/cut-query.sh
	$(MAKE) --no-print-directory -s install PREFIX=$(STAGE) LIBDIR=$(STAGE)/lib DESTDIR=
	@touch $@

# ---- Examples and hosts

build/examples/%: PACKAGE := xorlib
build/examples/tiny_solver: PACKAGE := xorlib-engine
build/examples/%: examples/%.c $(STAGED)
	@mkdir -p $(@D)
	$(CC) -std=c99 $(WARNINGS) $(CFLAGS) -o $@ $< $(call link_staged,$(PACKAGE))

demo: build/examples/tseitin build/examples/code_distance veripb ## prove a parity contradiction and a distance
	@mkdir -p build/demo
	build/examples/tseitin build/demo/tseitin.cnf build/demo/tseitin.pbp
	@echo 'Plain CDCL, given three seconds:'
	build/bin/xorlib --no-gauss --quiet --time-limit 3 build/demo/tseitin.cnf
	@echo 'The independent checker, on the proof that the library wrote:'
	build/bin/xorlib-check build/demo/tseitin.cnf build/demo/tseitin.pbp
	@echo 'The program solves, proves and checks in one step:'
	build/bin/xorlib --check build/demo/tseitin.cnf; test $$? = 20
	@echo 'The distance of the [[144,12,12]] quantum code, from both sides:'
	build/examples/code_distance build/demo
	$(VERIPB) build/demo/weight-11.opb build/demo/weight-11.pbp
	$(VERIPB) build/demo/weight-12.opb build/demo/weight-12.pbp

HOSTS = $(MAKE) --no-print-directory -j$(JOBS) -f hosts/hosts.mk STAGE=$(STAGE) WARNINGS='$(WARNINGS)'

hosts: $(STAGED) ## build minisat-xor and cadical-xor under build/hosts
	$(HOSTS) build/hosts/minisat-xor build/hosts/cadical-xor

# ---- Tools

tools: $(VERIPB) $(RATE) ## install the proof checkers under target/tools

$(VERIPB):
	$(CARGO) install --quiet --locked --root $(TOOLS) --target-dir $(TOOLS)/build veripb@$(file <scripts/veripb-version.txt)

$(RATE):
	$(CARGO) install --quiet --root $(TOOLS) --target-dir $(TOOLS)/build rate@0.3.0

# Rust with both foreign targets, and a C++ compiler for ARM Linux. The user's own Rust is left alone.
CROSS_RUST := $(TOOLS)/cross-rust
$(CROSS_RUST)/bin/cargo:
	micromamba create --quiet --yes --prefix $(CURDIR)/$(CROSS_RUST) --override-channels --channel conda-forge \
		$(addsuffix =1.94.0,rust rust-std-aarch64-apple-darwin rust-std-aarch64-unknown-linux-gnu) gxx_impl_linux-aarch64=15.2.0

$(TOOLS)/qemu:
	scripts/fetch-debian.sh binary $@ qemu-user-static

$(VENV)/%.installed: scripts/requirements-%.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

$(VENV)/xorlib.installed: $(TEST_WHEEL)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --force-reinstall build/test-wheel/*.whl
	@touch $@

# ---- Checks

# One profile for everything, so that CaDiCaL is compiled once.
CARGO_TEST = LIBCLANG_PATH=$$(echo $(CURDIR)/$(VENV)/lib/*/site-packages/clang/native) \
	$(CARGO) test --release --locked \
	--config profile.release.package.xorlib.debug-assertions=true \
	--config profile.release.package.xorlib.overflow-checks=true \
	--config profile.release.package.xorlib.codegen-units=8

check: lint test test-c test-hosts test-package test-python ## run the lints and all quick tests

lint: $(VENV)/check.installed $(VENV)/wheel.installed build/fuzz/Cargo.toml
	$(CARGO) fmt --all --check
	rustfmt --check --edition 2024 fuzz/*.rs tests/package/*.rs
	python3 scripts/check_layout.py
	python3 scripts/check_links.py
	$(CARGO) clippy --release --locked --all-targets -- -D warnings
	$(CARGO) clippy --release --locked --no-default-features -- -D warnings
	$(CARGO) clippy --release --locked --package xorlib-python -- -D warnings
	$(CARGO) clippy --release --manifest-path build/fuzz/Cargo.toml -- -D warnings
	$(VENV)/bin/ruff check --no-cache benches examples python scripts
	$(VENV)/bin/ruff format --no-cache --check benches examples python scripts
	$(VENV)/bin/mypy benches examples python/xorlib scripts

test: tools $(VENV)/check.installed
	$(CARGO_TEST)

test-c: tools $(STAGED) $(addprefix build/examples/,quick_start tseitin code_distance count tiny_solver)
	CC='$(CC)' FLAGS='$(WARNINGS)' c-tests/run.sh $(STAGE)
	CC='$(CC)' FLAGS='$(WARNINGS)' c-tests/environment.sh $(STAGE)

test-hosts: tools hosts build/examples/tiny_solver
	$(CXX) -fsyntax-only $(WARNINGS) -isystem build/hosts/cadical-3.0.1/src src/search/cadical/shim.cpp
	$(HOSTS) build/hosts/cadical-2.2.1-xor build/hosts/adapter-test-3.0.1 build/hosts/adapter-test-2.2.1
	PYTHONPATH=benches python3 scripts/check_hosts.py

test-package: veripb $(STAGED) $(VENV)/check.installed
	$(HOSTS) build/hosts/cadical-2.2.1/libcadical.a
	$(WITH_VENV) tests/package/run.sh $(STAGE)
	tests/package/instance-check.sh

test-python: tools $(VENV)/check.installed $(VENV)/xorlib.installed
	$(VENV)/bin/pytest -q -p no:cacheprovider python/tests
	tests/package/use-pip.sh build/test-wheel/*.whl

check-dist: dist wheel $(VENV)/check.installed ## install from the archive, a clone, cargo, pip and the wheel, and use each
	$(WITH_VENV) tests/package/portable-wheel.sh build/wheel/*.whl
	$(WITH_VENV) tests/package/distribution.sh

# A folder of its own keeps the other compiler from invalidating what is built.
WITH_CROSS_RUST := PATH='$(CURDIR)/$(CROSS_RUST)/bin:$(CURDIR)/$(VENV)/bin':"$$PATH" CARGO=cargo CARGO_TARGET_DIR=target/cross

check-cross: tools $(CROSS_RUST)/bin/cargo $(TOOLS)/qemu $(VENV)/wheel.installed $(VENV)/zig.installed ## build for macOS, and test for ARM Linux under qemu
	$(WITH_CROSS_RUST) tests/package/macos.sh
	$(WITH_CROSS_RUST) QEMU='$(CURDIR)/$(TOOLS)/qemu/usr/bin/qemu-aarch64-static' tests/package/arm-linux.sh

check-instances: build/bin/xorlib $(CHECKERS) $(VERIPB) ## check answers and proofs on the folder INSTANCES
	PYTHONPATH=benches python3 scripts/check_instances.py '$(INSTANCES)' $(CHECK_FLAGS)

headers: $(VENV)/check.installed ## regenerate the C headers and the tests' bindings
	XORLIB_REGENERATE=1 $(CARGO_TEST) --test headers

SEQUENCES ?= 100000
soak: tools ## run SEQUENCES random call sequences, from SEED
	XORLIB_SEQUENCES=$(SEQUENCES) XORLIB_SEED=$(SEED) $(CARGO_TEST) --test suite -- tester::

build/fuzz/Cargo.toml: fuzz/Cargo.toml.in Cargo.lock
	install -D -m 644 $< $@
	cp Cargo.lock $(@D)

FUZZ_SECONDS ?= 600
FUZZERS ?= dimacs algebra codes
fuzz: build/fuzz/Cargo.toml ## fuzz the readers of DIMACS and WCNF, of XNF and ANF, and of codes, for FUZZ_SECONDS each
	$(CARGO) install --quiet --locked --root $(TOOLS) --target-dir $(TOOLS)/build cargo-fuzz
	for name in $(FUZZERS); do \
		mkdir -p build/fuzz/corpus/$$name && \
		$(CARGO) fuzz run --fuzz-dir build/fuzz --sanitizer none $$name build/fuzz/corpus/$$name fuzz/seeds/$$name -- \
			-max_total_time=$(FUZZ_SECONDS) -dict=fuzz/$$name.dict || exit; \
	done

build/m4ri:
	scripts/fetch-debian.sh binary $@ libm4ri-dev

build/bench/m4ri: benches/m4ri.c | build/m4ri
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) -O2 -o $@ $< -isystem build/m4ri/usr/include $$(find build/m4ri -name libm4ri.a) -lm

RUST_BENCHES := build/bench/dense build/bench/incremental
$(RUST_BENCHES): build/bench/%: $(wildcard benches/*.rs) $(SOURCES)
	install -D "$$($(CARGO) build --release --locked --bench $* --message-format=json | \
		sed -n 's/.*"executable":"\([^"]*$*-[^"]*\)".*/\1/p')" $@

bench: all tools hosts build/bench/m4ri $(RUST_BENCHES) $(VENV)/bench.installed $(VENV)/xorlib.installed ## benchmark on INSTANCES (DIR:DIR), or on generated files
	$(HOSTS) build/hosts/minisat-plain build/hosts/cadical-plain
	$(VENV)/bin/python benches/run.py $(if $(INSTANCES),--instances '$(INSTANCES)') $(BENCH_FLAGS)

clean:
	rm -rf build $(addprefix python/xorlib/,_native.abi3.so libexec licenses)
	$(CARGO) clean --release
