// Package reports registers the findings and charts of the auction service's methods. It exports nothing. Every server
// imports it, so it must not import a handler or a model.
package reports

import (
	_ "github.com/mergerlab/mergerlab/services/auction/internal/buildregion/report" // It registers its method's story.
	_ "github.com/mergerlab/mergerlab/services/auction/internal/efficiency/report"  // It registers its method's story.
	_ "github.com/mergerlab/mergerlab/services/auction/internal/equilibria/report"  // It registers its method's story.
	_ "github.com/mergerlab/mergerlab/services/auction/internal/feasibility/report" // It registers its method's story.
	_ "github.com/mergerlab/mergerlab/services/auction/internal/runauction/report"  // It registers its method's story.
	_ "github.com/mergerlab/mergerlab/services/auction/internal/uncertainty/report" // It registers its method's story.
	_ "github.com/mergerlab/mergerlab/services/auction/internal/values/report"      // It registers its method's story.
)
