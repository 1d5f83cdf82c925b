// Package shared is the root of mergerlab's numerics module, which depends on gonum alone.
//
// Its packages follow the same conventions:
//
//   - Results go to a dst argument, which comes first and must not overlap the inputs.
//   - A wrong shape is a programming error and panics. Callers validate users' input first.
//   - A solver that fails to converge says so in its result. Its error is kept for cancellation.
//   - Results do not depend on the number of threads.
package shared
