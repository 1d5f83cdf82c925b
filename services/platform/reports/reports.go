// Package reports registers the findings and charts of the platform service's methods. It exports nothing. Every server
// imports it, so it must not import a handler or a model.
package reports

import (
	_ "github.com/mergerlab/mergerlab/services/platform/internal/allocations/report"  // ListAllocations
	_ "github.com/mergerlab/mergerlab/services/platform/internal/calibration/report"  // CalibrateDemand
	_ "github.com/mergerlab/mergerlab/services/platform/internal/elasticities/report" // ComputeElasticities
	_ "github.com/mergerlab/mergerlab/services/platform/internal/equilibrium/report"  // SolveEquilibrium
	_ "github.com/mergerlab/mergerlab/services/platform/internal/estimation/report"   // EstimateDemand
	_ "github.com/mergerlab/mergerlab/services/platform/internal/screens/report"      // ScreenMerger
	_ "github.com/mergerlab/mergerlab/services/platform/internal/simulate/report"     // SimulateMerger
)
