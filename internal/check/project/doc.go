// Package project holds the tests of the repository as a whole: that its imports
// follow the architecture, that the tools install and work outside the checkout,
// and that the manual's commands print what it says.
package project
