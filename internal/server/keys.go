package server

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/text"
)

// shortestKey keeps keys beyond guessing.
const shortestKey = 16

// Keys maps the digest of each API key to its owner. A nil one lets everybody in, as the owner "".
type Keys map[[sha256.Size]byte]string

// ReadKeys reads a file with a key on each line, after the name of its owner if it has one. Keys with one
// name share their jobs, and a key with none is its own owner.
func ReadKeys(path string) (Keys, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if data, _, err = text.Decode(data, nil); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	keys := Keys{}
	for k, line := range strings.Split(string(data), "\n") {
		words := strings.Fields(line)
		if len(words) == 0 || strings.HasPrefix(words[0], "#") {
			continue
		}
		key := words[len(words)-1]
		digest := sha256.Sum256([]byte(key))
		switch _, repeated := keys[digest]; {
		case len(words) > 2 || strings.ContainsFunc(strings.Join(words, ""), func(r rune) bool { return r <= ' ' || r > '~' }):
			return nil, fmt.Errorf("line %d of %s must be NAME KEY or KEY, in plain ASCII", k+1, path)
		case len(key) < shortestKey:
			return nil, fmt.Errorf("the key on line %d of %s has fewer than %d characters; `openssl rand -hex 24` makes one", k+1, path, shortestKey)
		case repeated:
			return nil, fmt.Errorf("the key on line %d of %s is on an earlier line too", k+1, path)
		case len(words) == 2:
			keys[digest] = "name:" + words[0]
		default:
			keys[digest] = fmt.Sprintf("key:%x", digest[:16])
		}
	}
	if len(keys) == 0 {
		return nil, errors.New(path + " has no keys")
	}
	return keys, nil
}

// owner takes the values of a request's Authorization header.
func (k Keys) owner(header []string) (string, error) {
	if k == nil {
		return "", nil
	}
	if len(header) != 1 {
		return "", status.Error(codes.Unauthenticated, `the server needs an API key; send the header "Authorization: Bearer KEY"`)
	}
	scheme, key, _ := strings.Cut(header[0], " ")
	owner, known := k[sha256.Sum256([]byte(strings.TrimSpace(key)))]
	if !known || !strings.EqualFold(scheme, "Bearer") {
		return "", status.Error(codes.Unauthenticated, `the server does not know this API key; the header must be "Authorization: Bearer KEY"`)
	}
	return owner, nil
}

type ownerKey struct{}

// Owner returns the owner of a call's API key.
func Owner(ctx context.Context) string {
	owner, _ := ctx.Value(ownerKey{}).(string)
	return owner
}
