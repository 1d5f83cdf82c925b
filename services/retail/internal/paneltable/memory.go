package paneltable

import (
	"github.com/mergerlab/mergerlab/services/retail/internal/sample"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// These estimate memory, in bytes. They were fitted to the peaks that e2e/memory measures, so they include room for
// the garbage collector. A cell is one firm in one market and period, whether or not it has a row.
const (
	// cellBytes is for a cell of the panel, and of the views of the panel that leave out periods or combine firms.
	cellBytes = 384
	// regressorBytes is for one cell of one regressor: its raw column, its orthogonal basis and the design.
	regressorBytes = 48
)

// Bytes estimates the memory of a panel, whose gaps can make it far larger than its table.
func Bytes(data *panel.Panel) float64 {
	_, cells := sample.Size(data)
	return float64(cellBytes * cells)
}

// RegressionBytes estimates the memory of a regression on a panel, beside that of the panel itself.
func RegressionBytes(data *panel.Panel, regressors int) float64 {
	_, cells := sample.Size(data)
	return float64(regressorBytes * cells * regressors)
}
