// Package capitalstudy draws conclusions from solutions of the capital game: how policies rank, how many distinct
// equilibria some starts reached, and what a solution implies in each state.
package capitalstudy
