package repack

// The stages of a check, for tests of each alone.
var (
	Sweep   = (*Graph).sweep
	Solve   = (*Graph).solve
	Crowded = (*Graph).crowded
)
