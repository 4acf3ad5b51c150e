package serve

import "io"

// tapSource is the first host port, so a tap takes direction packets as the
// host's interface to a board does.
const tapSource = 0x02

func readTap(tap io.Reader, admit func([]byte, uint8)) {
	for frame := make([]byte, 1<<16); ; {
		n, err := tap.Read(frame)
		if err != nil {
			return
		}
		admit(frame[:n], tapSource)
	}
}
