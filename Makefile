BUF_VERSION := v1.75.0
GOLANGCI_LINT_VERSION := v2.15.0
BUF := bin/tools/buf-$(BUF_VERSION)/buf
GOLANGCI_LINT := bin/tools/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
PYTHON := .venv/bin/python

.PHONY: build example test test-all test-race test-deploy release lint lint-python generate proto-imports check-generated breaking pin check-pin bench bench-pyblp check-pyblp bench-particles

# Writes mergerlab, the gateway and each service to bin/.
build:
	CGO_ENABLED=0 go build -o bin/ ./cmd/... ./gateway/cmd/... $(wildcard ./services/*/cmd/*)

# Simulates the BMK and WAZ magazine merger.
example: build
	@bin/mergerlab run --example magazines

# Leaves out the few tests that take many seconds each.
test:
	go test -short $(TESTFLAGS) work

test-all:
	go test $(TESTFLAGS) work

# Runs the race detector, which needs a C compiler, on the packages whose goroutines share memory.
test-race:
	CGO_ENABLED=1 go test -race -short $(TESTFLAGS) ./gateway/... ./internal/... ./shared/... ./services/auction/... \
		./services/dynamicmerger/capital ./services/dynamicmerger/radio ./services/platform/pricing ./services/retail/policy

# Checks the files in deploy/. Its module is outside the workspace.
test-deploy:
	cd deploy/test && GOWORK=off go test $(TESTFLAGS) .

# Writes an archive for each system to dist/.
release:
	go run ./tools/release dist

lint: $(GOLANGCI_LINT) proto-imports $(BUF)
	go vet work
	$(GOLANGCI_LINT) run ./... ./shared/... ./tools/...
	cd deploy/test && export GOWORK=off && go vet . && $(abspath $(GOLANGCI_LINT)) run .
	$(BUF) lint proto
	$(BUF) format --diff --exit-code proto

lint-python: .venv/installed
	$(PYTHON) -m ruff check benchmarks
	$(PYTHON) -m ruff format --check benchmarks
	$(PYTHON) -m mypy --config-file benchmarks/mypy.ini benchmarks

generate: proto-imports $(BUF)
	rm -rf proto/gen/mergerlab proto/gen/openapi/*.json
	$(BUF) generate

proto-imports:
	go run ./tools/protoimports .proto-imports

check-generated: generate
	@test -z "$$(git status --porcelain proto/gen)" || { git status --short proto/gen; echo "Run make generate and commit the result."; exit 1; }

# Fails if the API breaks programs written against the commit AGAINST.
breaking: proto-imports $(BUF)
	scripts/check-breaking $(BUF) $(or $(AGAINST),$(error set AGAINST to a released commit))

# Points go.mod and go.work at the last commit that changed shared/, and tidies go.mod.
pin:
	scripts/pin-shared

check-pin:
	scripts/pin-shared --check

# Leaves out the benchmarks that take minutes.
bench:
	go test -short -run '^$$' -bench . -benchmem work

# Checks estimates and mergers against PyBLP. It needs MERGERLAB_TESTDATA.
check-pyblp: .venv/installed build
	$(PYTHON) -m pip install --quiet pyblp==1.3.0
	$(PYTHON) benchmarks/demand_agreement.py

# Times the cereal merger and estimation beside PyBLP. It needs MERGERLAB_TESTDATA.
bench-pyblp: .venv/installed build
	$(PYTHON) -m pip install --quiet pyblp==1.3.0
	$(PYTHON) benchmarks/cereal.py
	$(PYTHON) benchmarks/demand_speed.py

# Times the UK burger panel's likelihood beside the particles package. It needs MERGERLAB_TESTDATA.
bench-particles: .venv/installed
	$(PYTHON) -m pip install --quiet particles==0.4
	$(PYTHON) benchmarks/burgers.py

$(BUF):
	GOBIN=$(abspath $(@D)) go install github.com/bufbuild/buf/cmd/buf@$(BUF_VERSION)

$(GOLANGCI_LINT):
	GOBIN=$(abspath $(@D)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

.venv/installed: benchmarks/requirements.txt
	python3 -m venv .venv
	$(PYTHON) -m pip install --quiet -r $<
	touch $@
