package main

// One command's conversation with the server. cli/server/messages.ts defines the messages.

import (
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"syscall"
)

type fields = map[string]any

type serverMessage struct {
	Kind    string
	ID      int
	Stream  string
	Base64  []byte
	Signal  string
	Request request
	Ending  struct {
		ExitCode       int
		FallbackReason string
		ToRun          *struct {
			Child   request
			Scratch string
		}
	}
}

type connection struct {
	socket  *os.File
	writing sync.Mutex
}

// send ignores faults, since the reader sees them too.
func (server *connection) send(message fields) {
	line, _ := json.Marshal(message)
	server.writing.Lock()
	defer server.writing.Unlock()
	server.socket.Write(append(line, '\n'))
}

// perform is not done if the server is outdated, or was lost before the command gave any results.
func (server *connection) perform(version string, words []string, facts callerFacts) (exitCode int, isDone bool) {
	server.send(fields{"kind": "command", "version": version, "words": words, "facts": facts, "isWatched": false})
	var children family
	server.handleSignals(&children)
	hasResults := false
	for messages := json.NewDecoder(server.socket); ; {
		var message serverMessage
		if messages.Decode(&message) != nil {
			children.killAll()
			if hasResults {
				fmt.Fprintln(os.Stderr, "simmer: the server stopped in the middle of the command: run it again")
			}
			return exitFailure, hasResults
		}
		switch message.Kind {
		case "write":
			hasResults = hasResults || message.Stream == "stdout"
			write(message.Stream, message.Base64)
		case "start child":
			hasResults = true
			server.startChild(&children, message.ID, message.Request)
		case "kill child":
			children.kill(message.ID, signalsByName[message.Signal])
		case "abandon child":
			children.abandon(message.ID)
		case "run process":
			go server.runProcess(message.ID, message.Request)
		case "ended":
			children.killAll()
			server.socket.Close()
			if toRun := message.Ending.ToRun; toRun != nil {
				defer os.RemoveAll(toRun.Scratch)
				return runProgram(&children, toRun.Child), true
			}
			return message.Ending.ExitCode, message.Ending.FallbackReason == ""
		default:
			return 0, false
		}
	}
}

// write ends the process without a message when the reader has seen enough, as `head` does.
func write(stream string, output []byte) {
	if stream != "stdout" {
		os.Stderr.Write(output)
	} else if _, err := os.Stdout.Write(output); err != nil {
		os.Exit(exitFailure)
	}
}

func (server *connection) handleSignals(children *family) {
	// As under the go command, children start with SIGHUP ignored if this process did, but never with SIGINT.
	ignoresInterrupts := signal.Ignored(syscall.SIGINT)
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM, syscall.SIGPIPE)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		for received := range signals {
			if received == syscall.SIGPIPE || received == syscall.SIGINT && ignoresInterrupts {
				continue
			}
			// The server notices when the connection closes.
			if !children.passOn(received) {
				os.Exit(128 + int(received.(syscall.Signal)))
			}
			if received != syscall.SIGQUIT {
				server.send(fields{"kind": "interrupt"})
			}
		}
	}()
}

func (server *connection) startChild(children *family, id int, request request) {
	wait, output := children.start(id, request)
	go func() {
		var failure any
		if err := wait(); err != nil {
			failure = err.Error()
		}
		server.send(fields{"kind": "child ended", "id": id, "failure": failure})
	}()
	go func() {
		// A nil file fails at once.
		for chunk := make([]byte, 1<<16); ; {
			count, err := output.Read(chunk)
			if err != nil {
				break
			}
			server.send(fields{"kind": "child output", "id": id, "base64": chunk[:count]})
		}
		output.Close()
		server.send(fields{"kind": "child drained", "id": id})
	}()
}

func (server *connection) runProcess(id int, request request) {
	if result := query(request); result != nil {
		server.send(fields{"kind": "process ended", "id": id, "result": result})
	} else {
		server.send(fields{"kind": "process failed", "id": id})
	}
}
