// Package reports registers the findings and charts of the platform service's methods. It exports nothing. Every server
// imports it, so it must not import a handler or a model.
package reports
