# Each target first installs the system packages that it lacks; see .ci/packages.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
BUILD = go build -trimpath -ldflags '-X main.version=$(VERSION)' -o bin/mcptt

PREFIX ?= /usr/local
TREE = $(DESTDIR)$(PREFIX)

LINTER_VERSION = v2.15.0
LINTER_DIR = $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/mcptt/golangci-lint-$(LINTER_VERSION)
LINTER = $(LINTER_DIR)/golangci-lint

.PHONY: build install uninstall package demo test races interop lint bench soak fuzz fmt packages

build: packages
	$(BUILD) -tags portaudio ./cmd/mcptt

MAN_PAGE = share/man/man1/mcptt.1
BASH_COMPLETION = share/bash-completion/completions/mcptt
ZSH_COMPLETION = share/zsh/site-functions/_mcptt
FISH_COMPLETION = share/fish/vendor_completions.d/mcptt.fish
GENERATED = $(MAN_PAGE) $(BASH_COMPLETION) $(ZSH_COMPLETION) $(FISH_COMPLETION)

install: build
	umask 022 && mkdir -p "$(TREE)" && cd "$(TREE)" && mkdir -p bin share/doc/mcptt $(dir $(GENERATED))
	install -m 755 bin/mcptt "$(TREE)/bin/mcptt"
	bin/mcptt man >"$(TREE)/$(MAN_PAGE)"
	bin/mcptt completion bash >"$(TREE)/$(BASH_COMPLETION)"
	bin/mcptt completion zsh >"$(TREE)/$(ZSH_COMPLETION)"
	bin/mcptt completion fish >"$(TREE)/$(FISH_COMPLETION)"
	cp -R LICENSE $(wildcard README.md) docs "$(TREE)/share/doc/mcptt"
	cd "$(TREE)" && chmod -R u=rwX,go=rX share/doc/mcptt $(GENERATED)

uninstall:
	cd "$(TREE)" && rm -rf bin/mcptt share/doc/mcptt $(GENERATED)

# A tarball and a .deb, in bin.
package:
	@.ci/packages build package
	rm -rf bin/tree
	$(MAKE) install DESTDIR=bin/tree PREFIX=/usr
	@.ci/bundle bin/tree '$(VERSION)' bin
	@rm -rf bin/tree

# The demo is worth seeing even without a sound device.
demo:
	@if .ci/packages build; then tags=portaudio; else tags=; export CGO_ENABLED=0; \
		echo "Carrying on without PortAudio: the demo works, but with no microphone or speaker." >&2; \
	fi; \
	echo "Building bin/mcptt"; \
	$(BUILD) -tags "$$tags" ./cmd/mcptt
	@bin/mcptt demo

# lint vets. Left alone, the race detector keeps each test program waiting for a second.
test: packages
	GORACE="atexit_sleep_ms=0 $$GORACE" go test -race -vet=off -tags portaudio ./...

# 500 first-to-answer races, and more of the random group play. make test has a fifth of them.
races: packages
	go test -race -tags portaudio -run 'TestFirstToAnswerRaces|TestRandomGroupPlay' ./client -seeds 10

# One package at a time, because some of these tests play sound in real time.
interop:
	@.ci/packages build interop package
	go test -p 1 -count 1 -tags interop,portaudio -run '^TestInterop' ./...

lint: packages $(LINTER)
	go build ./...
	go vet ./...
	go build -tags portaudio ./...
	go vet -tags interop,portaudio ./...
	$(LINTER) run ./...

# BENCH=NAME runs one part; docs/performance.md names them.
bench:
	@.ci/packages build interop bench
	go test -timeout 30m -tags interop -run '^$$' -bench 'Targets/$(BENCH)' -benchtime 1x ./internal/bench

# One target after another, each for FUZZTIME. FUZZ=PATTERN picks among them, by
# lines such as "./internal/wire/sdp FuzzParse". FUZZFLAGS go to go test.
FUZZTIME ?= 1m
fuzz:
	@targets=$$(grep -ro --include='*_test.go' '^func Fuzz[A-Za-z0-9]*' . | sed 's|/[^/]*:func | |' | grep -E '$(or $(FUZZ),.)' | sort); \
	test -n "$$targets" || { echo 'No fuzz target matches FUZZ=$(FUZZ)' >&2; exit 2; }; \
	echo "$$targets" | { status=0; while read -r package target; do \
		echo "== $$package $$target"; \
		go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 5s $(FUZZFLAGS) $$package || status=1; \
	done; exit $$status; }

# docs/faults.md describes these runs.
CALLS = 10000
soak: packages
	MCPTT_SOAK=$(CALLS) go test -race -count 1 -timeout 2h -v ./internal/soak

fmt: $(LINTER)
	$(LINTER) fmt ./...

packages:
	@.ci/packages build

$(LINTER):
	GOBIN=$(LINTER_DIR) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)
