package console

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// With Trusted Types and no policy, the browser refuses every way of turning a string into markup or script.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

func setSafetyHeaders(h http.Header) {
	h.Set("Content-Security-Policy", contentPolicy)
	h.Set("X-Frame-Options", "DENY")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
}

// guard decides who is served.
type guard struct {
	hasToken bool
	token    [sha256.Size]byte // hashed, so that comparing does not tell its length
	hosts    []string
}

func newGuard(o Options) guard {
	g := guard{hasToken: o.Token != "", token: sha256.Sum256([]byte(o.Token)), hosts: []string{"localhost"}}
	for _, host := range o.Hosts {
		g.hosts = append(g.hosts, bareHost(host))
	}
	return g
}

// admit refuses other computers unless there is a token, and other sites' pages always.
func (g guard) admit(r *http.Request) error {
	if !g.hasToken && !isLoopback(r.RemoteAddr) {
		return refuse(http.StatusForbidden, "this console has no token, so it serves only its own computer")
	}
	if !g.knows(bareHost(r.Host)) {
		return refuse(http.StatusForbidden, "this console is not known as %.64q: use the address that it listens on", r.Host)
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) {
			return refuse(http.StatusForbidden, "requests from another site's page are refused")
		}
	}
	return nil
}

// knows tells the console's own names from one that another site has pointed at its address.
func (g guard) knows(host string) bool {
	if ip, err := netip.ParseAddr(host); err == nil {
		// With a token any address will do: behind NAT the client's differs from ours.
		return g.hasToken || ip.IsLoopback()
	}
	return slices.Contains(g.hosts, host)
}

// authorize guards all but the page's own files, which hold nothing of a machine and must load to ask for the token.
func (g guard) authorize(r *http.Request) error {
	// A browser leaves Origin out of a plain GET, but says where it comes from. A link may be followed from anywhere.
	if site := r.Header.Get("Sec-Fetch-Site"); (site == "cross-site" || site == "same-site") && r.Header.Get("Sec-Fetch-Mode") != "navigate" {
		return refuse(http.StatusForbidden, "requests from another site's page are refused")
	}
	if !g.hasToken {
		return nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if sum := sha256.Sum256([]byte(token)); !strings.EqualFold(scheme, "Bearer") || subtle.ConstantTimeCompare(sum[:], g.token[:]) != 1 {
		return refuse(http.StatusUnauthorized, "this console needs its token, as \"Authorization: Bearer TOKEN\"")
	}
	return nil
}

func bareHost(hostPort string) string {
	if host, _, err := net.SplitHostPort(hostPort); err == nil {
		hostPort = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(hostPort, "[]"), "."))
}

func isLoopback(address string) bool {
	a, err := netip.ParseAddrPort(address)
	return err == nil && a.Addr().IsLoopback()
}
