// Sender sends the meter a stream in which every eighth datagram is missing and
// none is late, and prints what the meter makes of it. It waits for each reply,
// however long the meter is stopped.
//
// Usage:
//
//	sender HOST:PORT
package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"net"
	"os"
)

const first, length = 65000, 1001

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: sender HOST:PORT")
	}
	conn, err := net.Dial("udp", os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	var totals struct{ Lost, Late uint32 }
	for i := range length {
		if i%8 == 7 {
			continue
		}
		if err := binary.Write(conn, binary.BigEndian, uint16(first+i)); err != nil {
			log.Fatal(err)
		}
		if err := binary.Read(conn, binary.BigEndian, &totals); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("really: %d lost, 0 late\nmeter:  %d lost, %d late\n", length/8, totals.Lost, totals.Late)
}
