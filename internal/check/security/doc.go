// Package security tests each line of docs/security.md about signed direction, on
// a simulated core and on a served software instance. It holds only tests.
package security
