package jobs

import (
	"cmp"
	"encoding/base64"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
)

const (
	defaultPageSize = 50
	maxPageSize     = 1000
)

// pagedRequest is a request for a list of jobs or of uploads.
type pagedRequest interface {
	GetPageSize() int32
	GetPageToken() string
}

// readPage returns the page that a request asks for.
func readPage(r pagedRequest) (store.Page, error) {
	size := min(cmp.Or(r.GetPageSize(), defaultPageSize), maxPageSize)
	if size < 0 {
		return store.Page{}, fault.Invalid("page_size", "it is %d, and must not be negative", size)
	}
	page := store.Page{Size: int(size)}
	if r.GetPageToken() == "" {
		return page, nil
	}
	var valid bool
	page.Created, page.ID, valid = readToken(r.GetPageToken())
	if !valid {
		return store.Page{}, fault.Invalid("page_token", "it is not the next_page_token of a list")
	}
	return page, nil
}

// pageAfter returns the token of the page that follows an entry.
func pageAfter(created store.Time, id string) string {
	return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "%d %s", created, id))
}

// readToken undoes [pageAfter].
func readToken(token string) (created store.Time, id string, valid bool) {
	decoded, err := base64.RawURLEncoding.DecodeString(token)
	if err != nil {
		return 0, "", false
	}
	if _, err := fmt.Sscan(string(decoded), &created, &id); err != nil {
		return 0, "", false
	}
	return created, id, plainID.MatchString(id)
}
