// Package e2e tests the built programs as separate processes on loopback.
package e2e
