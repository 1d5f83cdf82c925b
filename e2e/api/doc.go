// Package api tests what holds for every method of every service, by calls in one process: the forms of its
// tables, generated requests, and properties of its results.
package api
