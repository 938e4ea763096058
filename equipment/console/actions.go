package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"slices"
	"time"

	"github.com/placegem/placegem/board/mock"
	"github.com/placegem/placegem/gem"
)

// maxActionBytes leaves room for the longest terminal text, spelled out.
const maxActionBytes = 128 << 10

// action is what the operator asks for.
type action struct {
	Do    string         `json:"do"`
	ID    gem.VariableID `json:"id"`
	Value string         `json:"value"`
	// Seen is the host's text as the page showed it.
	Seen []string `json:"seen"`
}

func (c *Console) serveAction(w http.ResponseWriter, r *http.Request) error {
	m, err := c.machineOf(r)
	if err != nil {
		return err
	}
	// No form can send this type, and another site's script would have to ask first.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return refuse(http.StatusUnsupportedMediaType, "an action is sent as application/json")
	}
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(readTimeout)) // not every ResponseWriter has deadlines
	var a action
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxActionBytes))
	if err == nil {
		err = json.Unmarshal(body, &a)
	}
	if err != nil {
		return refuse(http.StatusBadRequest, "an action is a JSON object of at most %d bytes: %w", maxActionBytes, err)
	}
	_ = control.SetReadDeadline(time.Time{}) // or it would end the request's context while the host is awaited

	err = m.perform(r.Context(), a)
	log := c.logger.With("machine", m.Name, "client", r.RemoteAddr, "action", plain(fmt.Sprintf("%.32s", a.Do)))
	if a.ID != 0 {
		log = log.With("id", a.ID)
	}
	if a.Value != "" {
		log = log.With("value", plain(fmt.Sprintf("%.160s", a.Value)))
	}
	switch {
	case err == nil:
		log.Info("console action")
		w.WriteHeader(http.StatusNoContent)
		return nil
	case errors.Is(err, gem.ErrReportLost):
		log.Info("console action", "but", err)
		send(w, plainText, http.StatusOK, []byte(plain("Done, but the host will not hear of it ("+err.Error()+").")))
		return nil
	default:
		log.Info("console action refused", "cause", plain(err.Error()))
		return refusal{http.StatusConflict, err}
	}
}

func (m *machine) perform(ctx context.Context, a action) error {
	switch a.Do {
	case "switch":
		var s gem.Switch
		if err := s.UnmarshalText([]byte(a.Value)); err != nil {
			return err
		}
		return m.stack.Operate(s)
	case "set-constant":
		return m.setConstant(ctx, a.ID, a.Value)
	case "send-text":
		return m.stack.SendText(a.Value)
	case "acknowledge-text":
		if shown := m.stack.Status().Text; len(shown) > 0 && !slices.Equal(mapped(shown, plain), a.Seen) {
			return errors.New("the host has sent a newer text: read that one first")
		}
		return m.stack.AcknowledgeText()
	case "request-time":
		_, err := m.stack.RequestTime(ctx)
		return err
	case "select-program":
		return m.stack.SelectProgram(ctx, a.Value)
	case "upload-program":
		return m.stack.UploadProgram(ctx, a.Value)
	case "fetch-program":
		return m.stack.FetchProgram(ctx, a.Value)
	case "start", "stop", "inject", "cut-link":
		return m.performOnMock(a)
	default:
		return fmt.Errorf("unknown action %.32q", a.Do)
	}
}

func (m *machine) setConstant(ctx context.Context, id gem.VariableID, text string) error {
	v, ok := m.stack.Catalog().Variable(id)
	if !ok || v.Class != gem.Constant {
		return fmt.Errorf("constant %d: %w", id, gem.ErrNotInModel)
	}
	value, err := parseValue(v.Format, text)
	if err != nil {
		return err
	}
	return m.stack.SetConstant(ctx, gem.Value{ID: id, Item: value})
}

func (m *machine) performOnMock(a action) error {
	if m.Mock == nil {
		return fmt.Errorf("%s: only the mock has this button", a.Do)
	}
	switch a.Do {
	case "start":
		return m.Mock.PressStart()
	case "stop":
		return m.Mock.PressStop()
	case "cut-link":
		m.Equipment.DropLink()
		return nil
	default:
		var f mock.Fault
		if err := f.UnmarshalText([]byte(a.Value)); err != nil {
			return err
		}
		return m.Mock.Inject(f)
	}
}
