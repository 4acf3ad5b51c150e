package counters // want package:`observed\(Total, Stats.Hits\)`

//phd:count writes
var Total, private int

//phd:watch Stats.Hits
var Stats struct{ Hits, Misses int }

//phd:print
var Shown int
