# make              build bin/latticewv
# make run          run the example: a real sign problem on an 8x8 lattice
# make test         run the tests, installing the Debian packages that they lack
# make test-slow    run the long tests
# make test-slurm   run the templates of jobs/ on a one-node SLURM (as root)
# make test-hosts   run a job across two hosts, made of namespaces (as root)
# make validate     run the table of reference values
# make docs         make the manual's tables of results and its figures anew
# make lint         check the format and run the analyzers
# make install      install the program in PREFIX/bin
# make pack         build the dotnet tool and the library's NuGet package in dist/
# make dist         build an archive in dist/ for machines with no .NET
# make clean        remove all that was built

PREFIX ?= /usr/local
# Not every shell expands the ~ of PREFIX=~/.local.
override PREFIX := $(patsubst ~/%,$(HOME)/%,$(PREFIX))
DOTNET ?= dotnet
VERSION := $(shell sed -n 's|.*<Version>\(.*\)</Version>.*|\1|p' Directory.Build.props)
RUNTIME ?= linux-$(if $(filter aarch64 arm64,$(shell uname -m)),arm64,x64)

CLI := src/LatticeWV.Cli
RELEASE := --configuration Release --disable-build-servers
TEST := $(DOTNET) test tests/LatticeWV.Tests $(RELEASE) --results-directory artifacts/test-results --logger "trx;LogFileName=tests.trx"
TEST_PACKAGES := openmpi-bin libhdf5-openmpi-103-1 mpich libhdf5-mpich-103-1 libopenblas0 python3-h5py python3-pandas strace
# SLURM loads PMIx as libpmix.so, which only the development package has.
SLURM_PACKAGES := slurmctld slurmd slurm-client munge iproute2 libpmix-dev
ARCHIVE := latticewv-$(VERSION)-$(RUNTIME)

# Writes the command PREFIX/bin/latticewv, given PREFIX and the program's folder within it. The link names the process.
define command
	mkdir -p "$(1)/bin"
	rm -f "$(1)/bin/latticewv"
	ln -sf LatticeWV.Cli "$(1)/$(2)/latticewv"
	sed 's|@FOLDER@|../$(2)|' scripts/latticewv.in >"$(1)/bin/latticewv"
	chmod 755 "$(1)/bin/latticewv"
endef

export DOTNET_NOLOGO := 1
# So that the programs find a .NET that is on the PATH but not in a usual place.
export DOTNET_ROOT ?= $(dir $(realpath $(shell command -v $(DOTNET))))

.PHONY: all run test test-slow test-slurm test-hosts validate docs lint install uninstall pack dist clean
.NOTPARALLEL:

all:
	$(DOTNET) build $(CLI) $(RELEASE) --verbosity quiet
	@$(call command,.,artifacts/bin/LatticeWV.Cli/release)

run: all
	rm -rf artifacts/example
	bin/latticewv run examples/scalar-8x8.toml --output artifacts/example

test: all
	@scripts/need-packages $(TEST_PACKAGES)
	$(TEST)

test-slow: all
	@scripts/need-packages $(TEST_PACKAGES)
	$(TEST) --filter TestCategory=Slow

test-slurm: all
	@scripts/need-packages $(TEST_PACKAGES) $(SLURM_PACKAGES)
	$(DOTNET) build tests/LatticeWV.Tests $(RELEASE) --verbosity quiet
	scripts/with-slurm $(TEST) --no-build --filter TestCategory=Slurm --logger "console;verbosity=normal"

test-hosts: all
	@scripts/need-packages $(TEST_PACKAGES) iproute2
	$(DOTNET) build tests/LatticeWV.Tests $(RELEASE) --verbosity quiet
	scripts/with-two-hosts $(TEST) --no-build --filter TestCategory=Hosts --logger "console;verbosity=normal"

validate:
	$(DOTNET) run --project tests/LatticeWV.Validation $(RELEASE)

docs: all
	$(DOTNET) run --project tests/LatticeWV.Validation $(RELEASE) -- --into docs
	scripts/make-figures

lint:
	$(DOTNET) build LatticeWV.sln $(RELEASE) -warnaserror
	$(DOTNET) format LatticeWV.sln --verify-no-changes --no-restore

install:
	rm -rf artifacts/install
	$(DOTNET) publish $(CLI) $(RELEASE) --output artifacts/install
	mkdir -p "$(DESTDIR)$(PREFIX)/lib"
	rm -rf "$(DESTDIR)$(PREFIX)/lib/latticewv"
	cp -R artifacts/install "$(DESTDIR)$(PREFIX)/lib/latticewv"
	$(call command,$(DESTDIR)$(PREFIX),lib/latticewv)

uninstall:
	rm -rf "$(DESTDIR)$(PREFIX)/bin/latticewv" "$(DESTDIR)$(PREFIX)/lib/latticewv"

pack:
	$(DOTNET) pack src/LatticeWV $(RELEASE) --output dist
	$(DOTNET) pack $(CLI) $(RELEASE) --output dist

dist:
	rm -rf artifacts/archive/$(ARCHIVE)
	$(DOTNET) publish $(CLI) $(RELEASE) --runtime $(RUNTIME) --self-contained -p:PublishReadyToRun=true \
		--artifacts-path artifacts/archive/build --output artifacts/archive/$(ARCHIVE)/lib/latticewv
	mkdir -p dist
	$(call command,artifacts/archive/$(ARCHIVE),lib/latticewv)
	$(DOTNET) pack src/LatticeWV $(RELEASE) --output artifacts/archive/$(ARCHIVE)/packages
	cp -R LICENSE README.md CHANGELOG.md docs examples jobs artifacts/archive/$(ARCHIVE)
	tar -C artifacts/archive -czf dist/$(ARCHIVE).tar.gz $(ARCHIVE)

clean:
	rm -rf artifacts bin dist
