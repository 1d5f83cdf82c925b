// Package reports registers the findings and charts of the dynamicmerger service's methods. It exports nothing. Every server
// imports it, so it must not import a handler or a model.
package reports

import (
	_ "github.com/mergerlab/mergerlab/services/dynamicmerger/internal/capitalgame/report"  // It registers its stories.
	_ "github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiocosts/report"   // It registers its story.
	_ "github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiogame/report"    // It registers its story.
	_ "github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiohistory/report" // It registers its story.
	_ "github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radioregimes/report" // It registers its story.
	_ "github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radioreview/report"  // It registers its story.
	_ "github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosupply/report"  // It registers its story.
)
