package main

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/examples/router"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// config is the content of a file like example.conf.
type config struct {
	interfaces []link
	routes     []route
}

type link struct {
	router.Interface
	index   uint8
	network netip.Prefix
}

type route struct {
	router.Route
	to netip.Prefix
}

func readConfig(path string) (*config, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	c := new(config)
	for i, line := range strings.Split(string(text), "\n") {
		line, _, _ = strings.Cut(line, "#")
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case len(words) == 4 && words[0] == "interface":
			err = c.addInterface(words[1], words[2], words[3])
		case len(words) == 3 && words[0] == "route":
			err = c.addRoute(words[1], words[2])
		default:
			err = errors.New("want interface INDEX MAC ADDRESS/LENGTH, or route PREFIX NEXTHOP")
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
	}
	return c, nil
}

// addInterface also adds the route to the interface's own network.
func (c *config) addInterface(indexText, macText, addressText string) error {
	index, err := strconv.ParseUint(indexText, 10, 2)
	if err != nil {
		return fmt.Errorf("an interface's index is from 0 to 3, not %s", indexText)
	}
	mac, err := net.ParseMAC(macText)
	if err != nil || len(mac) != len(inet.MAC{}) {
		return fmt.Errorf("%s is not an Ethernet address", macText)
	}
	address, err := netip.ParsePrefix(addressText)
	if err != nil {
		return err
	}
	c.interfaces = append(c.interfaces, link{router.Interface{MAC: inet.MAC(mac), IP: address.Addr()}, uint8(index), address.Masked()})
	c.routes = append(c.routes, route{router.Route{Interface: uint8(index)}, address.Masked()})
	return nil
}

func (c *config) addRoute(toText, viaText string) error {
	to, err := netip.ParsePrefix(toText)
	if err != nil {
		return err
	}
	via, err := netip.ParseAddr(viaText)
	if err != nil {
		return err
	}
	for _, i := range c.interfaces {
		if i.network.Contains(via) {
			c.routes = append(c.routes, route{router.Route{Interface: i.index, Via: via}, to})
			return nil
		}
	}
	return fmt.Errorf("%v is on the network of no interface above", via)
}
