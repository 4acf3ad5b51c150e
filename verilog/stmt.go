package verilog

// Stmt is a statement of an always block.
type Stmt interface {
	print(*printer)
	reads(*usage)
}

type (
	update struct{ to, value Expr }
	branch struct {
		test    Expr
		yes, no []Stmt
	}
)

// Update is a non-blocking assignment to a register, a word or a slice of one.
func Update(to, value Expr) Stmt {
	same(to, value)
	return update{to, value}
}

// If runs body when test holds.
func If(test Expr, body ...Stmt) Stmt { return IfElse(test, body, nil) }

// IfElse runs yes when test holds, and otherwise no.
func IfElse(test Expr, yes, no []Stmt) Stmt {
	same(test, True)
	return branch{test, yes, no}
}
