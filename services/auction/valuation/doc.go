// Package valuation estimates what TV stations are worth to their owners, as in appendices A and C of
// Doraszelski, Seim, Sinkinson and Wang.
//
// [Components] makes indices of markets, and [Regression.Impute] and [Allocate] complete advertising revenue. A station's
// cash flow is then
//
//	α·revenue + exp(other revenue's index) − exp(fixed cost's index) + σ·ε
//
// where α, the retained share, and both indices are linear in the station's characteristics, and ε is standard normal.
// Cash flows are seen only as means and quartiles over groups of stations, so [CashFlows.Estimate] matches those by
// simulation. [Regress] explains the multiples at which stations were sold, and [Station.Value] puts the parts together.
package valuation
