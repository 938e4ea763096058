package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"
)

// How long a request may take, the client's reading of the answer included.
const (
	viewTimeout     = 10 * time.Second
	actionTimeout   = time.Minute // some wait for the host
	downloadTimeout = time.Minute
)

// lane bounds the requests of one kind that are served at once. Each kind has
// its own, so that no number of slow readers keeps the operator from acting.
type lane struct {
	places  chan struct{}
	timeout time.Duration
}

func newLane(places int, timeout time.Duration) lane {
	return lane{make(chan struct{}, places), timeout}
}

type handler func(http.ResponseWriter, *http.Request) error

type route struct {
	method string
	lane   lane
	serve  handler
}

func (c *Console) makeRoutes() map[string]route {
	states, views, probes := newLane(32, viewTimeout), newLane(16, viewTimeout), newLane(8, viewTimeout)
	return map[string]route{
		"metrics": {http.MethodGet, probes, c.serveMetrics},
		"healthz": {http.MethodGet, probes, c.serveHealth},
		"log.sml": {http.MethodGet, newLane(2, downloadTimeout), c.serveLog},

		"api/action":      {http.MethodPost, newLane(8, actionTimeout), c.serveAction},
		"api/machines":    {http.MethodGet, states, c.serveMachines},
		"api/status":      {http.MethodGet, states, view(c, (*machine).status)},
		"api/orders":      {http.MethodGet, views, view(c, (*machine).orders)},
		"api/why":         {http.MethodGet, views, view(c, (*machine).why)},
		"api/production":  {http.MethodGet, views, view(c, (*machine).production)},
		"api/utilisation": {http.MethodGet, views, view(c, (*machine).utilisation)},
		"api/alarms":      {http.MethodGet, views, view(c, (*machine).alarms)},
		"api/events":      {http.MethodGet, views, view(c, (*machine).events)},
		"api/variables":   {http.MethodGet, views, view(c, (*machine).variables)},
		"api/variable":    {http.MethodGet, views, view(c, (*machine).variable)},
		"api/setup":       {http.MethodGet, views, view(c, (*machine).setup)},
		"api/programs":    {http.MethodGet, views, view(c, (*machine).programs)},
		"api/messages":    {http.MethodGet, views, view(c, (*machine).messages)},
		"api/exchange":    {http.MethodGet, views, view(c, (*machine).exchange)},
		"api/terminal":    {http.MethodGet, views, view(c, (*machine).terminal)},
	}
}

// refusal is an error with its HTTP status.
type refusal struct {
	status int
	error
}

func refuse(status int, format string, args ...any) error {
	return refusal{status, fmt.Errorf(format, args...)}
}

// ServeHTTP serves the console at the root. To mount it below, use [http.StripPrefix].
func (c *Console) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	setSafetyHeaders(w.Header())
	err := c.serve(w, r)
	if err == nil {
		return
	}
	cause := refusal{status: http.StatusInternalServerError}
	if errors.As(err, &cause) && cause.status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	http.Error(w, plain(err.Error()), cause.status)
}

func (c *Console) serve(w http.ResponseWriter, r *http.Request) error {
	if err := c.guard.admit(r); err != nil {
		return err
	}
	if c.closed.Load() {
		return refuse(http.StatusServiceUnavailable, "the console is closed")
	}
	name := strings.TrimPrefix(r.URL.Path, "/")
	to, ok := c.routes[name]
	if !ok {
		return serveAsset(w, r, name)
	}
	if err := c.guard.authorize(r); err != nil {
		return err
	}
	if err := requireMethod(w, r, to.method); err != nil {
		return err
	}
	select {
	case to.lane.places <- struct{}{}:
		defer func() { <-to.lane.places }()
	default:
		w.Header().Set("Retry-After", "1")
		return refuse(http.StatusServiceUnavailable, "the console is busy: it serves %d such requests at a time", cap(to.lane.places))
	}
	// Not every ResponseWriter has deadlines. The extra second is for telling the client of a timeout.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(to.lane.timeout + time.Second))
	ctx, cancel := context.WithTimeout(r.Context(), to.lane.timeout)
	defer cancel()
	return to.serve(w, r.WithContext(ctx))
}

func requireMethod(w http.ResponseWriter, r *http.Request, method string) error {
	if r.Method == method || method == http.MethodGet && r.Method == http.MethodHead {
		return nil
	}
	w.Header().Set("Allow", method)
	return refuse(http.StatusMethodNotAllowed, "this address takes only %s", method)
}

// addSlash sends a browser from /prefix to /prefix/, which the page's relative addresses need.
func addSlash(w http.ResponseWriter, r *http.Request) bool {
	u, err := url.ParseRequestURI(r.RequestURI)
	if err != nil || u.Path == "" || strings.HasSuffix(u.Path, "/") {
		return false
	}
	w.Header().Set("Location", "./"+path.Base(u.EscapedPath())+"/")
	w.WriteHeader(http.StatusFound)
	return true
}

// view makes a route of a method that reads one machine.
func view[T any](c *Console, read func(*machine, url.Values) (T, error)) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		m, err := c.machineOf(r)
		if err != nil {
			return err
		}
		result, err := read(m, r.URL.Query())
		if err != nil {
			return err
		}
		return sendJSON(c, w, result)
	}
}

func sendJSON[T any](c *Console, w http.ResponseWriter, value T) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Placegem-Run", c.run)
	w.Header().Set("Placegem-Page", assets().version)
	send(w, "application/json", http.StatusOK, body)
	return nil
}

const plainText = "text/plain; charset=utf-8"

func send(w http.ResponseWriter, contentType string, status int, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	_, _ = w.Write(body) // a client that has gone needs no answer
}
