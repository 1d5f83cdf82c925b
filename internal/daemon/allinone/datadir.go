package allinone

import (
	"os"
	"path/filepath"
	"runtime"
)

// defaultDataDir returns the usual place for this program's data, or "" if the user has none.
func defaultDataDir() string {
	dir, err := userDataDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "mergerlab")
}

// userDataDir returns the folder in which the user's programs keep their data.
func userDataDir() (string, error) {
	if dir := os.Getenv("XDG_DATA_HOME"); dir != "" {
		return dir, nil
	}
	switch runtime.GOOS {
	case "windows":
		return os.UserCacheDir() // %LocalAppData%
	case "darwin":
		return os.UserConfigDir() // ~/Library/Application Support
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", err
	}
	return filepath.Join(home, ".local", "share"), nil
}
