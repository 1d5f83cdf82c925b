// Package parquet reads Parquet files.
//
// The library allocates whatever a file declares, and Go cannot recover from a failed allocation, so one damaged
// file could end a server. The program therefore starts a copy of itself for each file, which reads it under
// a cap on memory and answers with typed columns.
package parquet

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"time"

	spb "google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/limit"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// readerVariable, in its environment, makes a program the reader. It holds the limits and then the table's field.
const readerVariable = "MERGERLAB_PARQUET_READER"

// The reader's exit statuses, beside 0 for a Table on standard output. A crash gives 2.
const (
	exitDamaged = 3 + iota // The cause is on standard error.
	exitRefused            // A Status is on standard output.
	exitNoMemory
)

// passedLimits lists the limits that the reader is given, in the order in which readerVariable holds them.
var passedLimits = []*limit.Limit{limit.Rows, limit.Columns, limit.Cells, limit.Unpacked}

// Read returns the columns of the file in a field. A column of lists or structures has a name alone.
func Read(ctx context.Context, field string, data []byte) ([]*commonv1.Column, error) {
	answer, err := askReader(ctx, field, data)
	if err != nil {
		return nil, err
	}
	if err := budget.Grow(ctx, max(0, len(answer)-len(data))); err != nil {
		return nil, err
	}
	var table commonv1.Table
	err = proto.Unmarshal(answer, &table)
	return table.GetColumns(), err
}

// askReader runs the reader on a file, and returns the encoded table that it answers with.
func askReader(ctx context.Context, field string, data []byte) ([]byte, error) {
	program, err := ownProgram()
	if err != nil {
		return nil, cannotStart(err)
	}
	settings := ""
	for _, l := range passedLimits {
		settings += fmt.Sprint(l.Max(), " ")
	}
	var log strings.Builder
	reader := exec.CommandContext(ctx, program)
	reader.Env = append(os.Environ(), readerVariable+"="+settings+field)
	reader.Stdin = bytes.NewReader(data)
	reader.Stderr = &log
	answer, err := reader.Output()

	cause, _, _ := strings.Cut(log.String(), "\n")
	exit := reader.ProcessState.ExitCode()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case reader.ProcessState == nil:
		return nil, cannotStart(err)
	case exit == exitRefused:
		refusal := new(spb.Status)
		err := proto.Unmarshal(answer, refusal)
		return nil, cmp.Or(err, status.ErrorProto(refusal))
	case exit == exitNoMemory || strings.Contains(cause, "out of memory"):
		return nil, status.Errorf(codes.ResourceExhausted, "the table %s is damaged, or needs more memory to unpack than %s of %s allows",
			field, limit.Unpacked.Flag(), limit.Unpacked)
	case err != nil:
		return nil, errors.New(cmp.Or(cause, err.Error()))
	}
	return answer, nil
}

// ownProgram returns the path of the running program.
func ownProgram() (string, error) {
	if runtime.GOOS == "linux" {
		// This path still works once an upgrade has replaced the file.
		return "/proc/self/exe", nil
	}
	return os.Executable()
}

func cannotStart(cause error) error {
	return status.Errorf(codes.Unavailable, "cannot start the reader of Parquet files: %s", cause)
}

func init() {
	if settings, isReader := os.LookupEnv(readerVariable); isReader {
		os.Exit(serve(strings.SplitN(settings, " ", len(passedLimits)+1)))
	}
}

// serve is the reader's whole life. It returns the exit status.
func serve(settings []string) (exit int) {
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintln(os.Stderr, cause)
			exit = exitDamaged
		}
	}()
	for k, l := range passedLimits {
		check(l.Set(settings[k]))
	}
	data, err := io.ReadAll(os.Stdin)
	check(err)

	// The cap allows for the program itself, and for a few copies of the file and of its values.
	const programBytes, fileCopies, valueCopies = 128 << 20, 2, 3
	go watchMemory(programBytes + fileCopies*len(data) + valueCopies*limit.Unpacked.Max())

	field := settings[len(passedLimits)]
	var answer proto.Message
	answer, err = decode(field, data)
	// An error with a status is already worded for the user. Any other error means that the file is damaged.
	if refusal, worded := status.FromError(err); err != nil && worded {
		answer = refusal.Proto()
		exit = exitRefused
	} else {
		check(err)
	}
	encoded, err := proto.Marshal(answer)
	check(err)
	_, err = os.Stdout.Write(encoded)
	check(err)
	return exit
}

// check ends the reader in the same way as the library's own panics at a damaged file.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

// watchMemory ends the process once it has more bytes than the most.
func watchMemory(most int) {
	const interval = 2 * time.Millisecond

	// The collector aims well below the cap, so that garbage alone does not end the process.
	debug.SetMemoryLimit(int64(most) * 2 / 3)
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for range time.Tick(interval) {
		metrics.Read(samples)
		total, released := samples[0].Value.Uint64(), samples[1].Value.Uint64()
		if total-released > uint64(most) {
			os.Exit(exitNoMemory)
		}
	}
}
