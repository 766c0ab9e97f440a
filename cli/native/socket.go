package main

// Finds the server's socket, as store/cache-folder.ts and cli/server/server-link.ts do.

import (
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

func cacheFolder() string {
	if folder := os.Getenv("SIMMER_CACHE"); folder != "" {
		return folder
	}
	if folder := os.Getenv("XDG_CACHE_HOME"); filepath.IsAbs(folder) {
		return filepath.Join(folder, "simmer")
	}
	return filepath.Join("/", os.Getenv("HOME"), ".cache/simmer")
}

func machineName() string {
	text, _ := os.Hostname()
	for _, kind := range []string{"mnt", "pid"} {
		namespace, _ := os.Readlink("/proc/self/ns/" + kind)
		text += "," + namespace
	}
	var hash uint64
	for _, b := range []byte(text) {
		hash = (hash*257 + uint64(b)) % (1 << 44)
	}
	return strconv.FormatUint(hash, 36)
}

// connect gives nil if no server of this user's listens.
func connect() *connection {
	name := filepath.Join(cacheFolder(), "simmer-v1", "server-"+strconv.Itoa(os.Geteuid()))
	folder, err := syscall.Open(name, syscall.O_RDONLY|syscall.O_DIRECTORY|syscall.O_NOFOLLOW|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil
	}
	defer syscall.Close(folder)
	// The whole environment is sent, so the socket must lie where only this user can have put it.
	var status syscall.Stat_t
	if syscall.Fstat(folder, &status) != nil || int(status.Uid) != os.Geteuid() || status.Mode&0o077 != 0 {
		return nil
	}
	socket, err := syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil
	}
	// The kernel takes only short names for sockets.
	address := syscall.SockaddrUnix{Name: "/proc/self/fd/" + strconv.Itoa(folder) + "/" + machineName()}
	if syscall.Connect(socket, &address) != nil {
		return nil
	}
	return &connection{socket: os.NewFile(uintptr(socket), "the server")}
}
