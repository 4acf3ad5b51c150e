package dns

import "github.com/phd-hls/phd/runtime/sume"

// query is as much of a request as could be understood.
type query struct {
	nameEnd int // where the zero that ends the name lies
	end     int // of the question, or where it should have begun
	qtype   uint16

	edns     bool
	optFlags uint16 // those to echo
	size     int    // of the longest reply that the client takes
}

// parse reads the message that ends at end, and says if it cannot be looked up.
func parse(f *sume.Frame, end int) (query, rcode) {
	q := query{end: question, size: plainSize}
	code := q.parseSections(f, end)
	if get16(f, headerFlags)&flagOpcode != 0 {
		code = notImplemented
	}
	return q, code
}

func (q *query) parseSections(f *sume.Frame, end int) rcode {
	nameEnd, ok := skipName(f)
	if !ok || nameEnd+5 > end || get16(f, headerQuestions) != 1 {
		return formatError
	}
	typeClass := get32(f, nameEnd+1)
	q.nameEnd, q.end, q.qtype = nameEnd, nameEnd+5, uint16(typeClass>>16)

	additionals := get16(f, headerAdditionals)
	if get16(f, headerAnswers) != 0 || get16(f, headerAuthorities) != 0 || additionals > 1 {
		return formatError
	}
	if additionals == 1 {
		if code := q.parseOPT(f, end); code != noError {
			return code
		}
	}
	if class := uint16(typeClass); class != classIN && class != classAny {
		return refused
	}
	return noError
}

// skipName returns the offset of the zero that ends the question's name. That name
// comes first, so a compression pointer in it would have nothing to point at.
func skipName(f *sume.Frame) (end int, ok bool) {
	for at := question; at < question+maxName; {
		length := int(f.Data[at])
		if length == 0 || length > maxLabel {
			return at, length == 0
		}
		at += 1 + length
	}
	return 0, false
}

// parseOPT reads the record after the question, ignoring its options.
func (q *query) parseOPT(f *sume.Frame, end int) rcode {
	opt := q.end
	if f.Data[opt+optName] != 0 || get16(f, opt+optType) != typeOPT || opt+optData+int(get16(f, opt+optLength)) > end {
		return formatError
	}
	q.edns = true
	q.optFlags = get16(f, opt+optFlags) & flagDNSSEC
	q.size = min(max(int(get16(f, opt+optSize)), plainSize), ednsSize)
	if f.Data[opt+optVersion] != 0 {
		return badVersion
	}
	return noError
}
