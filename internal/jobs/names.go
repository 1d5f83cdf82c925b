package jobs

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"regexp"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/text"
)

const jobPrefix, uploadPrefix = "operations/", "uploads/"

var plainID = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// idOf returns the last part of a resource's name.
func idOf(field, name, prefix string) (string, error) {
	id, named := strings.CutPrefix(name, prefix)
	if !named || !plainID.MatchString(id) {
		return "", fault.Invalid(field, "%s is not a name of the form %sID", text.Quote(name), prefix)
	}
	return id, nil
}

type pagedRequest interface {
	GetPageSize() int32
	GetPageToken() string
}

func readPage(r pagedRequest) (p store.Page, err error) {
	if p.Size = int(min(cmp.Or(r.GetPageSize(), 50), 1000)); p.Size < 0 {
		return p, fault.Invalid("page_size", "it is %d, and must not be negative", p.Size)
	}
	if r.GetPageToken() == "" {
		return p, nil
	}
	token, err := base64.RawURLEncoding.DecodeString(r.GetPageToken())
	if err == nil {
		_, err = fmt.Sscan(string(token), &p.Created, &p.ID)
	}
	if err != nil || !plainID.MatchString(p.ID) {
		return p, fault.Invalid("page_token", "it is not the next_page_token of a list")
	}
	return p, nil
}

// pageAfter returns the token of the page that follows an entry.
func pageAfter(created store.Time, id string) string {
	return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "%d %s", created, id))
}
