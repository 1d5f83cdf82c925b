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

// Keys maps the digest of each API key to its owner. A nil map lets everybody in, as the owner "".
type Keys map[[sha256.Size]byte]string

// ReadKeys reads a file with a key on each line, after the name of its owner if it has one. Keys with one
// name share their jobs, and a key with none is its own owner.
func ReadKeys(path string) (Keys, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	data, _, err = text.Decode(data, nil)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}

	keys := Keys{}
	for k, line := range strings.Split(string(data), "\n") {
		words := strings.Fields(line)
		if len(words) == 0 || strings.HasPrefix(words[0], "#") {
			continue
		}
		place := fmt.Sprintf("line %d of %s", k+1, path)
		if err := keys.add(words, place); err != nil {
			return nil, err
		}
	}
	if len(keys) == 0 {
		return nil, errors.New(path + " has no keys")
	}
	return keys, nil
}

// add takes the words of one line of a file of keys. The job store keeps the owners, so their form must not change.
func (k Keys) add(words []string, place string) error {
	if len(words) > 2 || !isPlainASCII(strings.Join(words, "")) {
		return fmt.Errorf("%s must be NAME KEY or KEY, in plain ASCII", place)
	}
	key := words[len(words)-1]
	if len(key) < shortestKey {
		return fmt.Errorf("the key on %s has fewer than %d characters; `openssl rand -hex 24` makes one", place, shortestKey)
	}
	digest := sha256.Sum256([]byte(key))
	if _, repeated := k[digest]; repeated {
		return fmt.Errorf("the key on %s is on an earlier line too", place)
	}

	if len(words) == 2 {
		k[digest] = "name:" + words[0]
	} else {
		k[digest] = fmt.Sprintf("key:%x", digest[:16])
	}
	return nil
}

func isPlainASCII(word string) bool {
	return !strings.ContainsFunc(word, func(r rune) bool { return r <= ' ' || r > '~' })
}

// owner returns the owner of the key in the values of a request's Authorization header.
func (k Keys) owner(header []string) (string, error) {
	if k == nil {
		return "", nil
	}
	if len(header) != 1 {
		return "", status.Error(codes.Unauthenticated, `the server needs an API key; send the header "Authorization: Bearer KEY"`)
	}
	scheme, key, _ := strings.Cut(header[0], " ")
	digest := sha256.Sum256([]byte(strings.TrimSpace(key)))
	owner, known := k[digest]
	if !known || !strings.EqualFold(scheme, "Bearer") {
		return "", status.Error(codes.Unauthenticated,
			`the server does not know this API key; the header must be "Authorization: Bearer KEY"`)
	}
	return owner, nil
}

type ownerKey struct{}

func withOwner(ctx context.Context, owner string) context.Context {
	return context.WithValue(ctx, ownerKey{}, owner)
}

// Owner returns the owner of a call's API key.
func Owner(ctx context.Context) string {
	owner, _ := ctx.Value(ownerKey{}).(string)
	return owner
}
