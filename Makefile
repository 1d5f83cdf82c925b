BUF_VERSION := v1.75.0
GOLANGCI_LINT_VERSION := v2.15.0
BUF := bin/tools/buf-$(BUF_VERSION)/buf
GOLANGCI_LINT := bin/tools/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
GRPCURL_VERSION := v1.9.4
GRPCURL := bin/tools/grpcurl-$(GRPCURL_VERSION)/grpcurl
APIDIFF_VERSION := v0.0.0-20261113113407-e3970619a1a4
APIDIFF := bin/tools/apidiff-$(APIDIFF_VERSION)/apidiff
# The last release, whose exported Go names must keep working.
RELEASED := 50d5859
FUZZTIME := 1m
BIOME_VERSION := 2.6.11
PYTHON := .venv/bin/python
# The peers of benchmarks need other versions of NumPy than the client does.
PEERS := bin/tools/peers/bin/python
API_IMAGE := proto/api.binpb
GENERATED := proto/gen clients/python/src/mergerlab/api $(API_IMAGE)

.PHONY: build mergerlab example tools test test-all test-race test-python test-browser test-openapi test-docs fuzz test-r test-deploy release lint lint-python lint-console lint-r generate proto-imports check-generated breaking api-image check-go-api pin check-pin bench bench-all bench-pyblp check-pyblp bench-particles

# Writes mergerlab, the gateway and each service to bin/.
build:
	CGO_ENABLED=0 go build -o bin/ ./cmd/... ./gateway/cmd/... $(wildcard ./services/*/cmd/*)

# Writes only bin/mergerlab, which holds the command line and all services.
mergerlab:
	CGO_ENABLED=0 go build -o bin/ ./cmd/mergerlab

# Simulates the BMK and WAZ magazine merger.
example: mergerlab
	@bin/mergerlab run --example magazines

# Leaves out the longest tests, and go vet, which make lint runs. Without cgo, it reuses what make build compiled.
test:
	CGO_ENABLED=0 go test -short -vet=off $(TESTFLAGS) work

test-all:
	CGO_ENABLED=0 go test -vet=off $(TESTFLAGS) work

# Runs the race detector, which needs a C compiler, on the packages whose goroutines share memory.
test-race:
	CGO_ENABLED=1 go test -race -short $(TESTFLAGS) ./gateway/... ./internal/... ./shared/... ./services/auction/... \
		./services/dynamicmerger/capital ./services/dynamicmerger/radio ./services/platform/pricing ./services/retail/policy

# Tests the Python client, its wheel and the notebooks.
test-python: .venv/installed build
	MERGERLAB_PROGRAM=$(abspath bin/mergerlab) $(PYTHON) -m pytest clients/python

# Tests the console. It needs Chromium.
test-browser: .venv/installed build
	$(PYTHON) -m pytest e2e/web/test_console.py

# Holds a running gateway to the OpenAPI file.
test-openapi: .venv/installed build
	$(PYTHON) -m pytest e2e/web/test_openapi.py

# Runs the commands in the README and docs/. It needs bash, curl and R, and MERGERLAB_TESTDATA for the pages that read the FCC's files.
test-docs: .venv/installed $(GRPCURL)
	CGO_ENABLED=0 PATH="$(abspath .venv/bin):$(abspath $(dir $(GRPCURL))):$$PATH" go test -count=1 -timeout 20m -run TheManual ./e2e -docs $(TESTFLAGS)

# Fuzzes each of our parsers for FUZZTIME.
fuzz:
	for p in internal/number internal/expression internal/period internal/tables internal/scenario services/auction/internal/terms services/auction/fcc services/retail/term; do \
		go test -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 1s ./$$p || exit 1; done

# Runs the R example against a server. It needs the package httr2.
test-r:
	CGO_ENABLED=0 MERGERLAB_TEST_RSCRIPT=Rscript go test -count=1 -run TheRExample ./e2e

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
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy --config-file benchmarks/mypy.ini benchmarks
	cd clients/python && $(abspath $(PYTHON)) -m mypy

# It needs Node.js.
lint-console:
	npx --yes @biomejs/biome@$(BIOME_VERSION) lint --error-on-warnings gateway/internal/console/assets

# It needs the package lintr.
lint-r:
	Rscript -e 'faults <- lintr::lint_dir("clients/r"); print(faults); quit(status = min(length(faults), 1))'

generate: proto-imports $(BUF)
	rm -rf proto/gen/mergerlab proto/gen/openapi/*.json
	$(BUF) generate

proto-imports:
	go run ./tools/protoimports .proto-imports

check-generated: generate api-image
	@test -z "$$(git status --porcelain $(GENERATED))" || { git status --short $(GENERATED); echo "Run make generate api-image and commit the result."; exit 1; }

# Fails if the API breaks programs written against the committed image of it. That leaves out the third
# parties' files, so they are put before it here.
breaking: proto-imports $(BUF)
	{ $(BUF) build .proto-imports --exclude-source-info -o -; cat $(API_IMAGE); } | $(BUF) build - --path mergerlab -o - | \
		$(BUF) breaking proto --against - --exclude-imports

# Brings that image up to date, which it does only if nothing breaks.
api-image: breaking
	$(BUF) build proto --exclude-imports --exclude-source-info -o $(API_IMAGE)

# Fails if an exported Go name of either module has been removed or changed since the last release.
check-go-api: $(APIDIFF)
	scripts/check-go-api $(APIDIFF) $(RELEASED)

# Points go.mod and go.work at the last commit that changed shared/, and tidies go.mod.
pin:
	scripts/pin-shared

check-pin:
	scripts/pin-shared --check

# Leaves out the benchmarks that take minutes.
bench:
	go test -short -run '^$$' -bench . -benchmem -timeout 0 work

# It takes over an hour, and needs MERGERLAB_TESTDATA, MERGERLAB_TEST_POSTGRES and CaDiCaL.
bench-all: bench-pyblp bench-particles
	go test -run '^$$' -bench . -benchmem -timeout 0 work

# Checks estimates and mergers against PyBLP. It needs MERGERLAB_TESTDATA.
check-pyblp: $(PEERS) build
	$(PEERS) -m pip install --quiet pyblp==1.3.0
	$(PEERS) benchmarks/demand_agreement.py

# Times the cereal merger and estimation beside PyBLP. It needs MERGERLAB_TESTDATA.
bench-pyblp: $(PEERS) build
	$(PEERS) -m pip install --quiet pyblp==1.3.0
	$(PEERS) benchmarks/cereal.py
	$(PEERS) benchmarks/demand_speed.py

# Times the UK burger panel's likelihood beside the particles package. It needs MERGERLAB_TESTDATA.
bench-particles: $(PEERS)
	$(PEERS) -m pip install --quiet particles==0.4
	$(PEERS) benchmarks/burgers.py

# Installs what the checks would otherwise install when they first need it.
tools: .venv/installed $(GOLANGCI_LINT) $(BUF) $(GRPCURL) $(APIDIFF)

$(BUF):
	GOBIN=$(abspath $(@D)) go install github.com/bufbuild/buf/cmd/buf@$(BUF_VERSION)

$(GRPCURL):
	GOBIN=$(abspath $(@D)) go install github.com/fullstorydev/grpcurl/cmd/grpcurl@$(GRPCURL_VERSION)

$(APIDIFF):
	GOBIN=$(abspath $(@D)) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(GOLANGCI_LINT):
	GOBIN=$(abspath $(@D)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

.venv/installed: requirements-dev.txt clients/python/pyproject.toml
	python3 -m venv .venv
	$(PYTHON) -m pip install --quiet -r $< --editable clients/python
	touch $@

$(PEERS):
	python3 -m venv bin/tools/peers
