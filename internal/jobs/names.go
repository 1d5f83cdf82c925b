package jobs

import (
	"regexp"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/text"
)

// The name of a job or an upload is its id after one of these.
const (
	jobPrefix    = "operations/"
	uploadPrefix = "uploads/"
)

var plainID = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// idOf returns the id in the name of a job or an upload, which a request has in a field.
func idOf(field, name, prefix string) (string, error) {
	id, named := strings.CutPrefix(name, prefix)
	if !named || !plainID.MatchString(id) {
		return "", fault.Invalid(field, "%s is not a name of the form %sID", text.Quote(name), prefix)
	}
	return id, nil
}
