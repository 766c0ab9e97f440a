package main

// Runs programs and tests as this process's children, so that they get its terminal, descriptors and limits.

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
)

var signalsByName = map[string]os.Signal{
	"SIGINT": syscall.SIGINT, "SIGKILL": syscall.SIGKILL, "SIGQUIT": syscall.SIGQUIT, "SIGTERM": syscall.SIGTERM,
}

// request is a ChildRequest, or with fewer fields a ProcessRequest.
type request struct {
	Program       string
	Words         []string
	Folder        string
	Environment   map[string]string
	InheritsInput bool
	Output        string
}

func (request request) command() *exec.Cmd {
	command := exec.Command(request.Program, request.Words...)
	command.Dir, command.Env = request.Folder, []string{}
	for name, value := range request.Environment {
		command.Env = append(command.Env, name+"="+value)
	}
	return command
}

// query gives a ProcessResult, or nil if the process did not start or was killed.
func query(request request) fields {
	var stdout, stderr strings.Builder
	command := request.command()
	command.Stdout, command.Stderr = &stdout, &stderr
	command.Run()
	exitCode := command.ProcessState.ExitCode()
	if exitCode < 0 {
		return nil
	}
	return fields{"exitCode": exitCode, "stdout": stdout.String(), "stderr": stderr.String()}
}

// family holds the children that are running and the pipes from them, by the server's ids.
type family struct {
	lock      sync.Mutex
	processes sync.Map
	outputs   sync.Map
}

// start gives a function that waits for the child's end, and its output if that is captured.
func (children *family) start(id int, request request) (wait func() error, output *os.File) {
	command := request.command()
	if request.InheritsInput {
		command.Stdin = os.Stdin
	}
	var err error
	switch request.Output {
	case "inherited":
		command.Stdout, command.Stderr = os.Stdout, os.Stderr
	case "merged":
		command.Stdout, command.Stderr = os.Stdout, os.Stdout
	default:
		// One pipe for both streams keeps their order.
		var writer *os.File
		output, writer, err = os.Pipe()
		defer writer.Close()
		command.Stdout, command.Stderr = writer, writer
		children.outputs.Store(id, output)
	}
	// A signal must not fall between the start and its record.
	children.lock.Lock()
	defer children.lock.Unlock()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return func() error { return err }, output
	}
	children.processes.Store(id, command.Process)
	return func() error {
		defer children.processes.Delete(id)
		return command.Wait()
	}, output
}

func (children *family) kill(id int, signal os.Signal) {
	if process, ok := children.processes.Load(id); ok {
		process.(*os.Process).Signal(signal)
	}
}

func (children *family) abandon(id int) {
	if output, ok := children.outputs.Load(id); ok {
		output.(*os.File).Close()
	}
}

// passOn says whether there are children to wait for. A terminal sends them Ctrl-C and Ctrl-\ itself.
func (children *family) passOn(signal os.Signal) (isWaiting bool) {
	children.lock.Lock()
	defer children.lock.Unlock()
	children.processes.Range(func(_, process any) bool {
		if signal != syscall.SIGINT && signal != syscall.SIGQUIT {
			process.(*os.Process).Signal(signal)
		}
		isWaiting = true
		return true
	})
	return isWaiting
}

func (children *family) killAll() {
	children.passOn(syscall.SIGKILL)
}

func runProgram(children *family, request request) (exitCode int) {
	wait, _ := children.start(-1, request)
	if err := wait(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return exitFailure
	}
	return 0
}
