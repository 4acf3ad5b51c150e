package link

import (
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// MessageOf returns the message by which an event crosses a socket.
func MessageOf(e instance.Event) transport.Message {
	switch e.Kind {
	case instance.Returned:
		return transport.Message{Kind: transport.Returned, Data: transport.Words(e.Results), Number: e.Cycles}
	case instance.Faulted:
		return transport.Message{Kind: transport.Faulted, Number: e.Cycles}
	case instance.Sent:
		return transport.Message{Kind: transport.Sent, Data: e.Frame.Data, Src: e.Frame.Src, Dst: e.Frame.Dst, Number: e.Cycles}
	case instance.Exited:
		return transport.Message{Kind: transport.Exited, Number: uint64(e.Code)}
	}
	return transport.Message{Kind: transport.Reply, Data: e.Packet}
}

func eventOf(m transport.Message) (instance.Event, bool) {
	switch m.Kind {
	case transport.Reply:
		return instance.Event{Kind: instance.Reply, Packet: m.Data}, true
	case transport.Returned:
		return instance.Event{Kind: instance.Returned, Results: m.Words(), Cycles: m.Number}, true
	case transport.Faulted:
		return instance.Event{Kind: instance.Faulted, Cycles: m.Number}, true
	case transport.Sent:
		return instance.Event{Kind: instance.Sent, Frame: instance.Frame{Data: m.Data, Src: m.Src, Dst: m.Dst}, Cycles: m.Number}, true
	case transport.Exited:
		return instance.Event{Kind: instance.Exited, Code: int(m.Number)}, true
	}
	return instance.Event{}, false
}
