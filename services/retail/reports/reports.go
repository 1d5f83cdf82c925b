// Package reports registers the findings and charts of the retail service's methods. It exports nothing. Every server
// imports it, so it must not import a handler or a model.
package reports

import (
	_ "github.com/mergerlab/mergerlab/services/retail/internal/counterfactuals/report" // It registers its method's story.
	_ "github.com/mergerlab/mergerlab/services/retail/internal/estimate/report"        // It registers its methods' stories.
	_ "github.com/mergerlab/mergerlab/services/retail/internal/expansion/report"       // It registers its method's story.
	_ "github.com/mergerlab/mergerlab/services/retail/internal/synthetic/report"       // It registers its method's story.
)
