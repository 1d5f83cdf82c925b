package e2e

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/server"
	auctionv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	dynamicmergerv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	retailv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

const (
	anyPort  = "127.0.0.1:0"
	simulate = "/v1/platform:simulateMerger"
)

func magazines(t *testing.T) *platformv1.SimulateMergerRequest {
	t.Helper()
	return calltest.Load(t, "magazines", "").Request.(*platformv1.SimulateMergerRequest)
}

// fetch posts a message, or gets the path if that is nil, and checks the status.
func fetch(t testing.TB, p *process, path string, message proto.Message, status int) (string, http.Header) {
	t.Helper()
	if message == nil {
		return send(t, http.DefaultClient, "GET http://"+p.address["http"]+path, nil, nil, status)
	}
	return send(t, http.DefaultClient, "POST http://"+p.address["http"]+path, nil, []byte(protojson.Format(message)), status)
}

// send takes a method and a URL, with a space between them.
func send(t testing.TB, client *http.Client, path string, headers map[string]string, body []byte, status int) (string, http.Header) {
	t.Helper()
	method, address, _ := strings.Cut(path, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, address, bytes.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	for name, value := range headers {
		request.Header.Set(name, value)
	}
	request.Host = headers["Host"]
	response, err := client.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, err = io.ReadAll(response.Body); err != nil || response.StatusCode != status {
		t.Fatalf("%s: %s, %v\n%s", path, response.Status, err, body)
	}
	return string(body), response.Header
}

func requireContains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}

func TestRESTAndGRPCAgreeAndOneTraceCrossesBothProcesses(t *testing.T) {
	collector := newReceiver(t)
	service := start(t, 2, []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + collector.grpcURL, "OTEL_EXPORTER_OTLP_PROTOCOL=grpc"},
		"mergerlab-platform", "--grpc", anyPort, "--metrics", anyPort)
	gateway := start(t, 1, []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + collector.httpURL},
		"mergerlab-gateway", "--http", anyPort, "--platform", service.address["grpc"], "--dynamicmerger=", "--auction=", "--retail=")
	fetch(t, gateway, "/readyz", nil, http.StatusOK)

	request := magazines(t)
	body, header := fetch(t, gateway, simulate, request, http.StatusOK)
	byREST := new(platformv1.SimulateMergerResponse)
	if err := protojson.Unmarshal([]byte(body), byREST); err != nil {
		t.Fatal(err)
	}
	conn, err := server.Client{}.Dial(service.address["grpc"])
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	byGRPC, err := platformv1.NewPlatformServiceClient(conn).SimulateMerger(t.Context(), request)
	if err != nil || len(byGRPC.GetProducts()) != 30 || !proto.Equal(byREST, byGRPC) {
		t.Errorf("%v\nby REST: %v\nby gRPC: %v", err, byREST, byGRPC)
	}
	requireContains(t, body, `"is_maximum_before":false`, `"withdrawn":false`)

	request.GetMergers()[0].Firms[1] = "Nobody"
	refusal, _ := fetch(t, gateway, simulate, request, http.StatusBadRequest)
	requireContains(t, refusal, "google.rpc.BadRequest", `"field":"mergers[0].firms[1]"`)

	metrics, _ := fetch(t, service, "/metrics", nil, http.StatusOK)
	requireContains(t, metrics, `mergerlab_solves_total{converged="true",method="platform.SimulateMerger"} 2`,
		`mergerlab_phase_duration_seconds_count{phase="solve prices"} 2`, "rpc_server_call_duration_seconds_count")
	metrics, _ = fetch(t, gateway, "/metrics", nil, http.StatusOK)
	requireContains(t, metrics, "http_server_request_duration_seconds_count")

	serviceLog := service.stop(t)
	fetch(t, gateway, "/readyz", nil, http.StatusServiceUnavailable)
	fetch(t, gateway, simulate, request, http.StatusServiceUnavailable)
	trace := header.Get("Trace-Id")
	for _, log := range [][]record{serviceLog, gateway.stop(t)} {
		if trace == "" || !slices.ContainsFunc(log, func(r record) bool { return r.TraceID == trace }) {
			t.Errorf("the trace %q is not in the log %v", trace, log)
		}
	}
	for _, phase := range []string{"read table", "recover costs", "solve prices", "compare one-sided"} {
		want := []string{
			"mergerlab-platform: " + phase,
			"mergerlab-platform: mergerlab.platform.v1.PlatformService/SimulateMerger",
			"mergerlab-gateway: mergerlab.platform.v1.PlatformService/SimulateMerger",
			"mergerlab-gateway: POST " + simulate,
		}
		if got := collector.ancestry(trace, phase); !slices.Equal(got, want) {
			t.Errorf("spans %q, want %q", got, want)
		}
	}
}

func TestTheGatewayReachesEachServiceOnItsOwn(t *testing.T) {
	platform := start(t, 1, nil, "mergerlab-platform", "--grpc", anyPort, "--metrics=")
	dynamic := start(t, 1, nil, "mergerlab-dynamicmerger", "--grpc", anyPort, "--metrics=")
	auction := start(t, 1, nil, "mergerlab-auction", "--grpc", anyPort, "--metrics=")
	retail := start(t, 1, nil, "mergerlab-retail", "--grpc", anyPort, "--metrics=")
	gateway := start(t, 1, nil, "mergerlab-gateway", "--http", anyPort, "--retail", retail.address["grpc"],
		"--platform", platform.address["grpc"], "--dynamicmerger", dynamic.address["grpc"], "--auction", auction.address["grpc"])
	fetch(t, gateway, "/readyz", nil, http.StatusOK)

	platform.stop(t)
	health, _ := fetch(t, gateway, "/readyz", nil, http.StatusServiceUnavailable)
	requireContains(t, health, `"dynamicmerger":"SERVING"`, `"platform":"NOT_SERVING"`)
	body, _ := fetch(t, gateway, "/v1/dynamicmerger:solveCapitalGame", calltest.Load(t, "capital-small", "").Request, http.StatusOK)
	var game dynamicmergerv1.SolveCapitalGameResponse
	if err := protojson.Unmarshal([]byte(body), &game); err != nil || !game.GetConverged() || len(game.GetStates()) != 21*21 {
		t.Errorf("%v\n%.300s", err, body)
	}
	body, _ = fetch(t, gateway, "/v1/auction:findEquilibria", calltest.Load(t, "auction-three-stations", "").Request, http.StatusOK)
	var bids auctionv1.FindEquilibriaResponse
	if err := protojson.Unmarshal([]byte(body), &bids); err != nil || bids.GetTruthfulPayout() != 1000 || bids.GetMaxPayout() != 1800 {
		t.Errorf("%v\n%s", err, body)
	}
	body, _ = fetch(t, gateway, "/v1/retail:estimateModel", calltest.Load(t, "retail-estimate", "", "efficiency=", "last_stage=revenue").Request, http.StatusOK)
	var fitted retailv1.EstimateModelResponse
	if err := protojson.Unmarshal([]byte(body), &fitted); err != nil || !fitted.GetConverged() {
		t.Errorf("%v\n%.300s", err, body)
	}
	body, _ = fetch(t, gateway, "/v1/retail:simulateCounterfactuals", &retailv1.SimulateCounterfactualsRequest{Model: fitted.GetModel(), PathCount: proto.Int32(10)}, http.StatusOK)
	requireContains(t, body, `"baseline":"no_merger"`, `"scenario":"merger"`)
	retail.stop(t)
	auction.stop(t)
	dynamic.stop(t)
	gateway.stop(t)
}

func TestServeGivesWhatTheCommandLineComputesAlone(t *testing.T) {
	all := start(t, 2, nil, "mergerlab", "serve", "--grpc", anyPort, "--http", anyPort, "--data-dir", t.TempDir())
	run := []string{"run", "--example", "magazines", "--format", "json"}
	remotely := append(slices.Clone(run), "--server", all.address["grpc"])
	alone, err := command(t, nil, "mergerlab", run...).Output()
	remote, remoteErr := command(t, nil, "mergerlab", remotely...).Output()
	if err != nil || remoteErr != nil || !bytes.Equal(alone, remote) {
		t.Errorf("%v, %v\n%s", err, remoteErr, remote)
	}
	body, _ := fetch(t, all, simulate, magazines(t), http.StatusOK)
	if unspaced := strings.NewReplacer(" ", "", "\n", ""); unspaced.Replace(body) != unspaced.Replace(string(alone)) {
		t.Errorf("REST gives\n%s", body)
	}

	all.stop(t)
	var exit *exec.ExitError
	if _, err := command(t, nil, "mergerlab", remotely...).Output(); !errors.As(err, &exit) || exit.ExitCode() != 1 {
		t.Fatalf("with the server gone: %v", err)
	}
	requireContains(t, string(exit.Stderr), "no gRPC server answers")
}
