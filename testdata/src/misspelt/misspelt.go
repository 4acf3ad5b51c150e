package misspelt

var queries int

var stats struct{ hits, misses int }

type cache struct{}

func (*cache) lookup() {}

// phd:trace queries // want `"// phd:trace" is an ordinary comment, not a directive: write //phd:trace`

//phd:wacth queries // want `unknown directive //phd:wacth: did you mean watch\?`
//phd:count write queries // want `did you mean writes\?`
//phd:trace queries dpeth=4 // want `unknown option "dpeth" of //phd:trace: did you mean depth\?`
//phd:print querys // want `undefined: querys: did you mean queries\?`
//phd:print stats.htis // want `stats has no field htis: did you mean hits\?`
//phd:count calls cahce.lookup // want `undefined: cahce: did you mean cache\?`
//phd:count calls cache.lokup // want `cache has no method lokup: did you mean lookup\?`
//phd:count calls (*cache).lookup // want `write F or Type.Method`
//phd:print nothing // want `undefined: nothing$`
//phd:trace queries depth=0 // want `depth must be a number from 1 to 1048576, not 0`

//phd:watch lenght // want `undefined: lenght: did you mean length\?`
func handle(length int) {
	//phd:assert length > 0 && qeuries > 0 // want `undefined: qeuries: did you mean queries\?`
	queries++
}
