package service

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/eventlog"
	"golang.org/x/sys/windows/svc/mgr"
)

const (
	restartPause = 5 * time.Second
	// progressPause is how often the service manager hears that a start or stop goes on.
	progressPause = 2 * time.Second
	stopTimeout   = 30 * time.Second
	failureEvent  = 1
)

func connect() (*mgr.Mgr, error) {
	m, err := mgr.Connect()
	if errors.Is(err, windows.ERROR_ACCESS_DENIED) {
		return nil, errors.New("services are changed from an administrator's prompt")
	}
	return m, err
}

// Install registers this program, with the given arguments, as a service that
// starts with Windows and again after a failure.
func Install(name, account string, args ...string) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	m, err := connect()
	if err != nil {
		return err
	}
	defer func() { _ = m.Disconnect() }()
	s, err := m.CreateService(name, program, mgr.Config{
		DisplayName: name, Description: "Serves a machine to its SECS/GEM host.",
		StartType: mgr.StartAutomatic, ErrorControl: mgr.ErrorNormal, ServiceStartName: account,
	}, args...)
	if err != nil {
		return fmt.Errorf("service %s: %w", name, err)
	}
	defer s.Close()
	// The last action stands for all later failures.
	if err = s.SetRecoveryActions([]mgr.RecoveryAction{{Type: mgr.ServiceRestart, Delay: restartPause}}, uint32(time.Hour/time.Second)); err == nil {
		err = s.SetRecoveryActionsOnNonCrashFailures(true)
	}
	if err != nil && !errors.Is(err, windows.ERROR_INVALID_LEVEL) { // Wine has no such settings
		return errors.Join(fmt.Errorf("service %s: cannot have it restarted after a failure: %w", name, err), s.Delete())
	}
	_ = eventlog.InstallAsEventCreate(name, eventlog.Error) // without it, events show with a note before their text
	return nil
}

// Uninstall stops a service and removes it.
func Uninstall(name string) error {
	m, err := connect()
	if err != nil {
		return err
	}
	defer func() { _ = m.Disconnect() }()
	s, err := m.OpenService(name)
	if err != nil {
		return fmt.Errorf("service %s: %w", name, err)
	}
	defer s.Close()
	for deadline := time.Now().Add(stopTimeout); ; time.Sleep(200 * time.Millisecond) {
		status, err := s.Query()
		switch {
		case err != nil:
			return fmt.Errorf("service %s: %w", name, err)
		case status.State == svc.Stopped:
			_ = eventlog.Remove(name) // it may never have been there
			return s.Delete()
		case time.Now().After(deadline):
			return fmt.Errorf("service %s has not stopped within %v", name, stopTimeout)
		case status.State == svc.Running:
			_, _ = s.Control(svc.Stop) // the next query tells
		}
	}
}

// Run is the life of a service that the manager has started. It ends serve's
// context when told to stop, and puts a failure into the event log.
func Run(name string, serve func(ctx context.Context, ready func()) error) error {
	h := &handler{name: name, serve: serve}
	if err := svc.Run(name, h); errors.Is(err, windows.ERROR_FAILED_SERVICE_CONTROLLER_CONNECT) {
		return errors.New(`this command is for the service manager; at a prompt, use "placegem run"`)
	} else if err != nil {
		return err
	}
	return h.err
}

type handler struct {
	name  string
	serve func(context.Context, func()) error
	err   error
}

func (h *handler) Execute(_ []string, requests <-chan svc.ChangeRequest, report chan<- svc.Status) (ownCode bool, code uint32) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	ready, done := make(chan struct{}, 1), make(chan error, 1)
	go func() { done <- h.serve(ctx, func() { ready <- struct{}{} }) }()

	pending := func(state svc.State) svc.Status {
		return svc.Status{State: state, CheckPoint: 1, WaitHint: uint32(stopTimeout.Milliseconds())}
	}
	progress := time.NewTicker(progressPause)
	defer progress.Stop()
	for status := pending(svc.StartPending); ; {
		report <- status
		select {
		case <-progress.C:
			status.CheckPoint++
		case <-ready:
			progress.Stop()
			status = svc.Status{State: svc.Running, Accepts: svc.AcceptStop | svc.AcceptPreShutdown | svc.AcceptShutdown}
		case request := <-requests:
			if request.Cmd == svc.Stop || request.Cmd == svc.PreShutdown || request.Cmd == svc.Shutdown {
				stop()
				status = pending(svc.StopPending)
			}
		case h.err = <-done:
			if h.err == nil {
				return false, 0
			}
			if log, err := eventlog.Open(h.name); err == nil {
				_ = log.Error(failureEvent, fmt.Sprintf("%.8000s", h.err)) // there is nowhere else to tell
				_ = log.Close()
			}
			return true, 1
		}
	}
}
