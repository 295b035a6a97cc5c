// Package forwarded reads the headers in which a trusted proxy names the client and the host.
package forwarded

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// Proxies are the networks whose forwarding headers count.
type Proxies []netip.Prefix

// ParseProxies reads addresses and CIDR networks.
func ParseProxies(texts []string) (Proxies, error) {
	var proxies Proxies
	for _, text := range texts {
		text = strings.TrimSpace(text)
		network, err := netip.ParsePrefix(text)
		if ip := parseAddress(text); err != nil && ip.IsValid() {
			network, err = ip.Prefix(ip.BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("%q is not an IP address or a network such as 10.0.0.0/8", text)
		}
		proxies = append(proxies, network.Masked())
	}
	return proxies, nil
}

func (p Proxies) trust(ip netip.Addr) bool {
	return slices.ContainsFunc(p, func(network netip.Prefix) bool { return network.Contains(ip) })
}

// Client returns the address that the request came from: going back along
// X-Forwarded-For, the first that is no trusted proxy. What stands before that
// was written by the client, and is never read.
func (p Proxies) Client(r *http.Request) netip.Addr {
	client := parseAddress(r.RemoteAddr)
	hops := strings.Join(r.Header["X-Forwarded-For"], ",")
	for hops != "" && p.trust(client) {
		cut := strings.LastIndexByte(hops, ',')
		hop := parseAddress(strings.TrimSpace(hops[cut+1:]))
		if !hop.IsValid() {
			break
		}
		client, hops = hop, hops[:max(cut, 0)]
	}
	return client
}

// Unlisted returns the request's peer, and whether that looks like a proxy of the operator's that is not among p.
func (p Proxies) Unlisted(r *http.Request) (netip.Addr, bool) {
	peer := parseAddress(r.RemoteAddr)
	return peer, r.Header["X-Forwarded-For"] != nil && (peer.IsPrivate() || peer.IsLoopback()) && !p.trust(peer)
}

// Host returns the host name that the client asked for, in lower case and without its port.
func (p Proxies) Host(r *http.Request) string {
	host := r.Host
	if hosts := strings.Join(r.Header["X-Forwarded-Host"], ","); hosts != "" && p.trust(parseAddress(r.RemoteAddr)) {
		host = strings.TrimSpace(hosts[strings.LastIndexByte(hosts, ',')+1:])
	}
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	const maxHostLength = 255
	return strings.ToLower(strings.TrimSuffix(strings.Trim(host[:min(len(host), maxHostLength)], "[]"), "."))
}

// parseAddress reads an address with or without a port, and is invalid for anything else.
func parseAddress(text string) netip.Addr {
	ip, err := netip.ParseAddr(strings.Trim(text, "[]"))
	if err != nil {
		withPort, _ := netip.ParseAddrPort(text)
		ip = withPort.Addr()
	}
	return ip.Unmap().WithZone("")
}
