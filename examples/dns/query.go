package dns

import (
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// query is as much of a request as could be understood.
type query struct {
	nameEnd    int // where the zero that ends the name lies
	end        int // of the question, or where it should have begun
	messageEnd int
	qtype      uint16

	edns     bool
	optFlags uint16 // those to echo
	size     int    // of the longest reply that the client takes
}

// parse reads the message that ends at end, and says if it cannot be looked up.
func parse(f *sume.Frame, end int) (query, rcode) {
	q := query{end: question, messageEnd: end, size: plainSize}
	questions := int(inet.Uint16(f, headerQuestions))
	var class uint16
	nameEnd, ok := skipQuestionName(f)
	if ok = ok && questions == 1 && nameEnd+1+questionFields <= end; ok {
		q.nameEnd, q.end = nameEnd, nameEnd+1+questionFields
		q.qtype, class = inet.Uint16(f, nameEnd+1), inet.Uint16(f, nameEnd+3)
		questions = 0
	}

	// Even an error must be answered with an OPT record, if the request has one.
	additionals := int(inet.Uint16(f, headerAdditionals))
	records := int(inet.Uint16(f, headerAnswers)) + int(inet.Uint16(f, headerAuthorities)) + additionals
	var version uint8
	if opt, optEnd, found := findOPT(f, q.end, end, questions, records); found {
		q.edns, version = true, f.Data[opt+optVersion]
		q.optFlags = inet.Uint16(f, opt+optFlags) & flagDNSSEC
		q.size = min(max(int(inet.Uint16(f, opt+optSize)), plainSize), ednsSize)
		ok = ok && records == 1 && additionals == 1 && opt == q.end+1 && optEnd <= end
	} else {
		ok = ok && records == 0
	}

	switch {
	case inet.Uint16(f, headerFlags)&flagOpcode != 0:
		return q, notImplemented
	case !ok:
		return q, formatError
	case version != 0:
		return q, badVersion
	case class != classIN && class != classAny:
		return q, refused
	}
	return q, noError
}

// skipQuestionName returns the offset of the zero that ends the question's name. That
// name comes first, so a compression pointer in it would have nothing to point at.
func skipQuestionName(f *sume.Frame) (end int, ok bool) {
	for at := question; at < question+maxName; {
		length := int(f.Data[at])
		if length == 0 || length > maxLabel {
			return at, length == 0
		}
		at += 1 + length
	}
	return 0, false
}

// findOPT looks through the questions and then the records in Data[at:end]. It
// returns where the fields of the first OPT record begin, after its name, and where it ends.
func findOPT(f *sume.Frame, at, end, questions, records int) (opt, optEnd int, found bool) {
	for records > 0 && at+1+recordFields <= end {
		first := int(f.Data[at])
		if first != 0 && first <= maxLabel {
			at += 1 + first // The name goes on.
			continue
		}
		if at++; first != 0 {
			at++ // A pointer ends the name, and has a second byte.
		}
		if questions > 0 {
			at, questions = at+questionFields, questions-1
			continue
		}
		rrtype, next := inet.Uint16(f, at+recordType), at+recordFields+int(inet.Uint16(f, at+recordLength))
		if rrtype == typeOPT {
			return at, next, true
		}
		at, records = next, records-1
	}
	return 0, 0, false
}
